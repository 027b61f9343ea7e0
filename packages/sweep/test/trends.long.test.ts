// Tests each trend that the paper states, using the points of the experiment that plots it.
import { at } from '@cellflow/base';
import { buildScenario, FaultPlan } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { describe, expect, test } from 'vitest';
import { experiment, type ExperimentName } from '../src/experiments.ts';
import { type ParameterValue, range, RECORDED, type SweepPoint } from '../src/index.ts';

/** Only counts deliveries. Building and checking frames, as a sweep does, would be much slower. */
function throughput(document: SweepPoint['document'], rounds: number): number {
  const scenario = buildScenario(document);
  const [simulation, faults] = [new Simulation(scenario), new FaultPlan(scenario)];
  let count = 0;
  for (let round = 1; round <= rounds; round++) {
    const { changes } = simulation.step({ ...faults.before(round), scramble: [], draining: false });
    for (const { delivered } of changes) count += delivered.length;
  }
  return count / rounds;
}

const cache = new Map<string, number>();

/** The throughput at each x of one line of an experiment's plot. */
function curve(
  name: ExperimentName,
  xs: readonly number[],
  line: readonly ParameterValue[],
  rounds: number = RECORDED.rounds,
): number[] {
  const { points } = experiment(name);
  return xs.map((x) => {
    const key = [name, rounds, x, ...line].join();
    if (!cache.has(key)) {
      const { document } = at(
        points.filter(({ values }) => values.join() === [x, ...line].join()),
        0,
      );
      cache.set(key, throughput(document, rounds));
    }
    return cache.get(key) ?? NaN;
  });
}

const steps = (values: readonly number[]): number[] => values.slice(1).map((value, index) => value - at(values, index));
const ratios = (values: readonly number[]): number[] =>
  values.slice(1).map((value, index) => value / at(values, index));

function expectBetween(values: readonly number[], min: number, max: number): void {
  expect(Math.min(...values), String(values)).toBeGreaterThanOrEqual(min);
  expect(Math.max(...values), String(values)).toBeLessThanOrEqual(max);
}

describe('path length', () => {
  test("on the authors' triangles, each of their 15 points is matched within 10%, and all but one within 1% and one entity", () => {
    const ours = curve('length', range(1, 15), ['flat triangles']);
    const errors = ours.map((value, index) => Math.abs(value / at(RECORDED.triangles, index) - 1));
    expectBetween(errors, 0, 0.1);
    expectBetween(errors.toSpliced(2, 1), 0, 0.01);
    const entitiesOff = ours.map((value, index) =>
      Math.round((value - at(RECORDED.triangles, index)) * RECORDED.rounds),
    );
    expectBetween(entitiesOff.toSpliced(2, 1), -1, 1);
  });

  test('throughput falls by decreasing steps, and then along a shallow line', () => {
    expect(curve('length', [1, 2, 3, 4, 5], ['squares'])).toEqual([0.2488, 0.1412, 0.1052, 0.0812, 0.076]);
    expectBetween(steps(curve('length', [5, 10, 15], ['squares'])), -0.0041, -0.0035);
  });

  test("the shallow decline is due only to the first entity's trip: in the long run, length does not matter", () => {
    const [early, late] = [1500, 2500].map((rounds) =>
      curve('length', [5, 15], ['squares'], rounds).map((value) => value * rounds),
    );
    const [short = NaN, long = NaN] = range(0, 1).map((index) => at(late ?? [], index) - at(early ?? [], index));
    expect(short).toBeGreaterThan(70);
    expect(Math.abs(short - long)).toBeLessThan(1.5);
  });
});

describe('gap and speed', () => {
  test("at the paper's radius of 0.25 any entity blocks its cell, so the gap changes nothing", () => {
    expect(curve('gap', [0, 0.3, 0.7], [0.1, 0.25])).toEqual([0.0984, 0.0984, 0.0984]);
  });

  test('at radius 0.1 throughput falls roughly linearly with the gap, and saturates at 0.55', () => {
    expect(curve('gap', [0.05, 0.2, 0.35, 0.5, 0.55, 0.7], [0.05, 0.1])).toEqual([
      0.0436, 0.0384, 0.0344, 0.0308, 0.03, 0.03,
    ]);
  });

  test('throughput rises with speed, proportionally if the distance is a whole number of steps', () => {
    const speeds = [0.05, 0.1, 0.25];
    expectBetween(
      speeds.map((speed) => at(curve('gap', [0], [speed, 0.25]), 0) / speed),
      0.97,
      1,
    );
  });

  test('a lower speed never gives a higher throughput, even with no gap', () => {
    for (const [radius, speeds] of [
      [0.25, [0.05, 0.1, 0.2, 0.25]],
      [0.1, [0.025, 0.05, 0.1]],
    ] as const) {
      expectBetween(ratios(speeds.flatMap((speed) => curve('gap', [0], [speed, radius]))), 1.4, 2.1);
    }
  });

  test('larger discs do not lower throughput: each hop is 2 × radius shorter for them', () => {
    expect([0.1, 0.25].flatMap((radius) => curve('gap', [0.05], [0.05, radius]))).toEqual([0.0436, 0.0488]);
  });
});

test('turns lower throughput until it saturates, at the throughput of one entity per cell', () => {
  expect(curve('turns', [0, 1, 2, 3, 6], [0.05, 0.1])).toEqual([0.0436, 0.0436, 0.04, 0.03, 0.03]);
  expect(curve('gap', [0.7], [0.05, 0.1])).toEqual([0.03]);
});

describe('failure and recovery', () => {
  const ROUNDS = 4000;

  test('throughput falls by a similar factor with each step of the failure rate', () => {
    expectBetween(ratios(curve('failures', [0.01, 0.03, 0.05], [0.2], ROUNDS)), 0.3, 0.4);
  });

  test('throughput rises with the recovery rate, with diminishing returns if failures are rare', () => {
    const [first = NaN, second = NaN] = steps(
      [0.05, 0.1, 0.15].flatMap((recover) => curve('failures', [0.01], [recover], ROUNDS)),
    );
    expect(second).toBeGreaterThan(0);
    expect(first).toBeGreaterThan(1.5 * second);
  });

  test('if failures are frequent, throughput rises roughly linearly with the recovery rate', () => {
    const rises = steps([0.1, 0.15, 0.2].flatMap((recover) => curve('failures', [0.05], [recover], ROUNDS)));
    expectBetween(rises, 0.0025, 0.0075);
  });
});

describe('overlap', () => {
  test('paths that do not overlap carry what each would alone', () => {
    const [alone = NaN] = curve('length', [7], ['squares']);
    expectBetween(curve('overlap', [0], [16]), 2 * alone * 0.98, 2 * alone);
  });

  test('throughput falls steeply with the first shared cell, and then saturates', () => {
    const [none = NaN, one = NaN, four = NaN, eight = NaN] = curve('overlap', [0, 1, 4, 8], [16]);
    expectBetween([one / none], 0.3, 0.5);
    expectBetween([four / one], 0.7, 0.9);
    expectBetween([eight / four], 0.9, 1);
  });

  test('a second color has a fixed cost, and further colors have none', () => {
    const [alone = NaN, ...shared] = curve('colors', [1, 2, 3, 9], [16]);
    expect(alone).toBe(RECORDED.colors[0]);
    expectBetween(
      shared.map((value) => alone / value),
      1.25,
      1.35,
    );
  });

  test("with one entity per turn, as in the paper, that cost is near the paper's 4.5 times", () => {
    expectBetween(
      curve('colors', [2, 9], [1]).map((value) => RECORDED.colors[0] / value),
      4.5,
      6,
    );
  });
});
