// Property tests on random convex partitions. A failure message gives the kind of partition and the seed.
import { at } from '@cellflow/base';
import { Checker, type Frame, type FrameEntity } from '@cellflow/checker';
import { headerOf, headerWithoutCells, RunChecker } from '@cellflow/history';
import { buildScenario, type Scenario } from '@cellflow/scenario';
import { describe, expect, test } from 'vitest';
import { MODE_OF_KIND, PARTITION_KINDS } from '../../geometry/test/random-partitions.ts';
import { simulatedRounds } from '../src/index.ts';
import { type CoordinateTransform, ENTITIES_PER_SOURCE, randomTraffic } from './random-traffic.ts';

const seeds = (first: number, count: number): number[] => Array.from({ length: count }, (_, index) => first + index);

/** Runs until every entity has been placed and delivered, or the run jams. */
function runToCompletion(scenario: Scenario) {
  const runChecker = new RunChecker(scenario);
  let left = scenario.colors.length * ENTITIES_PER_SOURCE;
  for (const { changes } of simulatedRounds(runChecker, { rounds: 50_000, drain: false })) {
    for (const { delivered } of changes) left -= delivered.length;
    if (left === 0 || runChecker.gridState.jammed) break;
  }
  return runChecker.summary();
}

function expectAllToArrive(scenario: Scenario, label: string): void {
  const delivered = Object.fromEntries(scenario.colors.map(({ name }) => [name, ENTITIES_PER_SOURCE]));
  expect(runToCompletion(scenario), label).toMatchObject({ violations: [], onGrid: 0, delivered });
}

const TRANSFORMS: Readonly<Record<string, CoordinateTransform>> = {
  'far from the origin': { offset: 9.9e8 },
  tiny: { scale: 1e-4 },
  'huge and far': { scale: 2e4, offset: -9e8 },
  'rounded to four decimals': { decimals: 4 },
};

const RUNS = ['paper', 'weave'].flatMap((policy) => PARTITION_KINDS.map((kind) => [policy, kind] as const));

describe.each(RUNS)('under %s on random %s', (policy, kind) => {
  test('without faults the invariants hold, and everything arrives', () => {
    for (const seed of seeds(1, 10)) {
      const scenario = buildScenario({ ...randomTraffic(kind, seed), policy });
      expect(scenario.floor.mode).toBe(MODE_OF_KIND[kind]);
      expectAllToArrive(scenario, `seed ${seed}`);
    }
  });

  test('the invariants hold while cells crash and recover under endless traffic', () => {
    let [crashesUnderEntities, deliveries] = [0, 0];
    for (const seed of seeds(101, 8)) {
      const traffic = randomTraffic(kind, seed);
      const colors = traffic.colors.map((color) => ({ ...color, count: null }));
      const randomFaults = { fail: 0.05 / traffic.layout.polygons.length, recover: 0.15 };
      const runChecker = new RunChecker(buildScenario({ ...traffic, colors, randomFaults, policy }));
      for (const { events, changes } of simulatedRounds(runChecker, { rounds: 300, drain: false })) {
        crashesUnderEntities += events.fail.filter((cell) => runChecker.gridState.cargoOf(cell).color !== null).length;
        deliveries += changes.flatMap(({ delivered }) => delivered).length;
      }
      expect(runChecker.summary().violations, `seed ${seed}`).toEqual([]);
    }
    expect(crashesUnderEntities).toBeGreaterThan(5);
    expect(deliveries).toBeGreaterThan(40);
  });

  test.each(Object.entries(TRANSFORMS))('a floor that is %s causes no false violation', (_, transform) => {
    const scenario = buildScenario({ ...randomTraffic(kind, 2, transform), policy });
    expect(scenario.floor.mode).toBe(MODE_OF_KIND[kind]);
    expectAllToArrive(scenario, 'seed 2');
  });
});

describe.each([
  { floor: 'a plain floor', side: 1, offset: 0 },
  { floor: 'a tiny floor', side: 1e-5, offset: 0 },
  { floor: 'a floor far from the origin', side: 1, offset: 9.9e8 },
  { floor: 'a huge floor', side: 1e5, offset: -9e8 },
])('on $floor, the checker detects', ({ side, offset }) => {
  const point = (x: number, y: number): [number, number] => [offset + x * side, offset + y * side];
  const square = (x: number, y: number) => [point(x, y), point(x + 1, y), point(x + 1, y + 1), point(x, y + 1)];
  const scenario = buildScenario({
    layout: { polygons: [square(0, 0), square(1, 0), square(1, 1), square(2, 0)] },
    entities: { radius: 0.2 * side, gap: 0.05 * side, speed: 0.1 * side },
    colors: { blue: { sources: [1], targets: [4] } },
  });
  const SMALL_EXCESS = 1e-3;

  type Position = readonly [x: number, y: number, cell?: number];
  const entitiesAt = (positions: readonly Position[]): FrameEntity[] =>
    positions.map(([across, down, cell = 1], index) => {
      const [x, y] = point(across, down);
      return { id: `blue.initial.${index + 1}`, color: 'blue', cell: String(cell), x, y };
    });
  function violatedInvariants(before: readonly Position[], after: readonly Position[]): number[] {
    const { cells } = headerOf(scenario);
    const header = { ...headerWithoutCells(scenario), initial: entitiesAt(before) };
    const checker = new Checker(header, (name) => at(cells, Number(name) - 1).polygon);
    const frame: Frame = { type: 'frame', round: 1, down: [], delivered: [], entities: entitiesAt(after) };
    checker.add(frame);
    return checker.violations.map(({ invariant }) => invariant);
  }

  test.each<[string, number, (excess: number) => [Position[], Position[]]]>([
    [
      'two discs that are too close',
      1,
      (excess) => [
        [
          [0.25, 0.5],
          [0.7 - excess, 0.5],
        ],
        [
          [0.25, 0.5],
          [0.7 - excess, 0.5],
        ],
      ],
    ],
    ['a disc that protrudes over a side', 2, (excess) => [[[0.25, 0.5]], [[0.2 - excess, 0.5]]]],
    ['a step that is too long', 3, (excess) => [[[0.3, 0.5]], [[0.4 + excess, 0.5]]]],
    ['a crossing that starts too far from the side', 3, (excess) => [[[0.7 - excess, 0.5]], [[1.2, 0.5, 2]]]],
    ['a landing too far inside the receiver', 3, (excess) => [[[0.8, 0.5]], [[1.2 + excess, 0.5, 2]]]],
  ])('%s, just past the limit but not at the limit', (_, invariant, frames) => {
    expect(violatedInvariants(...frames(0))).toEqual([]);
    expect(violatedInvariants(...frames(SMALL_EXCESS))).toEqual([invariant]);
  });

  test('a jump across a corner', () => {
    expect(violatedInvariants([[0.8, 0.8]], [[1.2, 1.2, 3]])).toEqual([3]);
  });
});

test('a floor whose coordinates are too coarse for its discs is rejected', () => {
  const far = randomTraffic('voronoi', 1, { scale: 1e-3, offset: 9e8 });
  expect(() => buildScenario(far)).toThrow(/cell 1 is too far from \[0, 0\]/);
});
