// Properties of policy `platoon` on seeded random floors. A failure names its seed.
import { policies, type Policy, type StepMessage } from '@cellflow/protocol';
import { buildScenario } from '@cellflow/scenario';
import { decode, encode } from '@msgpack/msgpack';
import { describe, expect, test } from 'vitest';
import { PARTITION_KINDS } from '../../../geometry/test/random-partitions.ts';
import { randomTraffic } from '../random-traffic.ts';
import { drawn, flow, randomScenario, seeds, Watch } from '../support.ts';
import { verdictOn } from './classify-jam.ts';
import { crashTrial, crowdedTrial, runTrial, type Trial } from './experiments.ts';

const { platoon } = policies;

function expectSafeAndDrained(trial: Trial): void {
  const { gridState, summary } = runTrial(trial);
  const label = `seed ${trial.scenario.seed}`;
  expect(summary?.violations, label).toEqual([]);
  if (gridState.jammed) expect(verdictOn(gridState), label).toBe('no room');
  else expect(summary?.onGrid, label).toBe(summary?.stranded);
}

describe.each(PARTITION_KINDS)('on random %s', (kind) => {
  const endless = (seed: number): Trial['scenario'] => {
    const traffic = randomTraffic(kind, seed);
    return buildScenario({
      ...traffic,
      colors: traffic.colors.map((color) => ({ ...color, count: null })),
      policy: 'platoon',
    });
  };

  test('without faults everything arrives', () => {
    for (const seed of seeds(6)) {
      const { summary } = runTrial({ scenario: endless(seed), rounds: 200, crashes: 0, restarts: false });
      expect(summary, `seed ${seed}`).toMatchObject({ onGrid: 0, violations: [] });
      expect(summary?.placed, `seed ${seed}`).toBeGreaterThan(0);
    }
  });

  test('through crashes and scrambles the invariants hold, and all that has room arrives', () => {
    for (const seed of seeds(10)) {
      expectSafeAndDrained({
        scenario: endless(seed),
        rounds: 200,
        crashes: 2,
        restarts: seed % 2 === 0,
        scrambles: 2,
      });
    }
  });
});

test('the invariants hold though half of the cells are scrambled in most rounds', () => {
  for (const seed of seeds(10)) {
    const scenario = randomScenario(seed, { policy: 'platoon' });
    expectSafeAndDrained({ scenario, rounds: 200, crashes: 0, restarts: false, scrambles: 100 });
  }
});

test.each(seeds(8))('scrambled tickets wash out, and both colors get their share again (seed %i)', (seed) => {
  const colors = { east: flow('0-1', '5-1'), west: flow('5-1', '0-1') };
  const watch = new Watch(drawn(['......', '......', '......'], colors, { policy: 'platoon', batch: 4, seed }));
  watch.run(50 + seed).step({ scramble: [...watch.names.keys()] });
  watch.run(10 * watch.names.length);

  const rounds = watch.names
    .flatMap((name) => watch.variables(name).claims)
    .map((claim) => Number(/ticket (\d+)/.exec(claim)[1]));
  expect(Math.min(...rounds)).toBeGreaterThan(50 + seed);
  expect(Math.max(...rounds)).toBeLessThanOrEqual(watch.round + 12);
  const before = watch.summary.delivered;
  const { delivered, violations } = watch.run(400).summary;
  expect(Math.min(delivered.east - before.east, delivered.west - before.west)).toBeGreaterThanOrEqual(16);
  expect(violations).toEqual([]);
});

test.each(seeds(12))('letting quiet cells sleep changes no variable of any cell (seed %i)', (seed) => {
  const scenario = randomScenario(seed, { policy: 'platoon', count: seed % 2 === 0 ? 6 : null });
  const trial = { scenario, rounds: 200, crashes: 3, restarts: seed % 3 > 0, scrambles: 2 };
  const [sleeping, stepped] = [false, true].map((stepEveryCell) => {
    const states: string[] = [];
    const { summary } = runTrial(trial, {
      stepEveryCell,
      watch: (simulation) => {
        if (simulation.round % 20 === 0)
          states.push(JSON.stringify(scenario.floor.cells.map((_, id) => simulation.stateOf(id))));
      },
    });
    return { states, digest: summary?.digest };
  });
  expect(sleeping).toEqual(stepped);
});

test('making way wakes only cells nearby, and a drained floor steps no cell at all', () => {
  const colors = { east: flow('10-15', '16-15', { count: 0 }), west: flow('16-15', '10-15', { count: 0 }) };
  const initial = [
    { color: 'east', cell: '12-15' },
    { color: 'west', cell: '13-15' },
  ];
  // At this speed the routes have settled everywhere long before the two have passed each other.
  const more = { policy: 'platoon', initial, entities: { radius: 0.2, gap: 0.05, speed: 0.005 } };
  const watch = new Watch(drawn(Array(30).fill('.'.repeat(30)), colors, more)).run(45);
  expect(watch.variables('13-15').makingWayFor ?? watch.variables('12-15').makingWayFor).not.toBeNull();
  watch.run(1500, () => expect(watch.simulation.awake).toBeLessThanOrEqual(30));
  expect([watch.summary.delivered, watch.simulation.awake]).toEqual([{ east: 1, west: 1 }, 0]);
});

test('every message survives the wire, fits its schema and can be told in words', () => {
  const told = new Map<string, string>();
  const names = { colors: ['a', 'b', 'c', 'd'], cell: (id: number) => `cell ${id}` };
  const tell = (kind: string, body: unknown): void => {
    const key = `${kind} ${JSON.stringify(body)}`;
    if (told.has(key)) return;
    const arrived = { ...platoon.noteKinds, ...platoon.steps }[kind].parse(decode(encode(body)));
    expect(`${kind} ${JSON.stringify(arrived)}`).toBe(key);
    told.set(key, platoon.describe(kind, arrived, names));
  };
  const tapped: Policy = {
    ...platoon,
    notes(...given) {
      const notes = platoon.notes(...given);
      if (notes !== given[3]) for (const [kind, body] of Object.entries(notes)) tell(kind, body);
      return notes;
    },
    *round(...given) {
      const steps = platoon.round(...given);
      for (let stepMessages: readonly StepMessage[] = []; ;) {
        const next = steps.next(stepMessages);
        if (next.done) return next.value;
        for (const { body } of next.value.send) tell(next.value.step, body);
        stepMessages = yield next.value;
      }
    },
  };
  runTrial({ ...crashTrial(3, 'platoon'), rounds: 200, scrambles: 1 }, { policy: tapped, unchecked: true });
  for (const seed of seeds(10)) runTrial(crowdedTrial(seed, 'platoon'), { policy: tapped, unchecked: true });

  const words = [...new Set(told.values())].join('\n');
  expect(words).not.toMatch(/undefined|null|NaN|\[object/);
  expect(words).toMatch(/^claims for . \(ticket \d+ of cell \d+\)$/m);
  expect(words).toMatch(/^make way for . \(ticket/m);
  expect(words).toMatch(/^offers 1 ., making way for . \(ticket/m);
  expect(words).toMatch(/^wait: . \(ticket \d+ of cell \d+\) has an older claim$/m);
  expect(words).toMatch(/^no room to make way for .*: give up$/m);
});
