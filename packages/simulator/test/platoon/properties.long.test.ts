// Properties of policy `platoon` on seeded random floors. Every failure message includes the seed.
import { policies, type Policy, type StepMessage } from '@cellflow/protocol';
import { buildScenario } from '@cellflow/scenario';
import { decode, encode } from '@msgpack/msgpack';
import { describe, expect, test } from 'vitest';
import { PARTITION_KINDS } from '../../../geometry/test/random-partitions.ts';
import { randomTraffic } from '../random-traffic.ts';
import { CheckedSimulation, flow, randomScenario, scenarioFromMap, seeds } from '../support.ts';
import { classifyJam } from '../classify-jam.ts';
import { crashExperiment, crowdedExperiment, type Experiment, runExperiment } from '../experiments.ts';

const { platoon } = policies;

function expectSafeAndDrained(experiment: Experiment): void {
  const { gridState, summary } = runExperiment(experiment);
  const label = `seed ${experiment.scenario.seed}`;
  expect(summary?.violations, label).toEqual([]);
  if (gridState.jammed) expect(classifyJam(gridState), label).toBe('no room');
  else expect(summary?.onGrid, label).toBe(summary?.stranded);
}

describe.each(PARTITION_KINDS)('on random %s', (kind) => {
  const endless = (seed: number): Experiment['scenario'] => {
    const traffic = randomTraffic(kind, seed);
    return buildScenario({
      ...traffic,
      colors: traffic.colors.map((color) => ({ ...color, count: null })),
      policy: 'platoon',
    });
  };

  test('without faults everything arrives', () => {
    for (const seed of seeds(6)) {
      const { summary } = runExperiment({ scenario: endless(seed), rounds: 200, crashes: 0, restarts: false });
      expect(summary, `seed ${seed}`).toMatchObject({ onGrid: 0, violations: [] });
      expect(summary?.placed, `seed ${seed}`).toBeGreaterThan(0);
    }
  });

  test('under crashes and scrambles the invariants hold, and the floor drains unless there is no room', () => {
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

test('the invariants hold when half of the cells are scrambled again and again', () => {
  for (const seed of seeds(10)) {
    const scenario = randomScenario(seed, { policy: 'platoon' });
    expectSafeAndDrained({ scenario, rounds: 200, crashes: 0, restarts: false, scrambles: 100 });
  }
});

test.each(seeds(8))('scrambled tickets are replaced, and both colors are served again (seed %i)', (seed) => {
  const colors = { east: flow('0-1', '5-1'), west: flow('5-1', '0-1') };
  const watch = new CheckedSimulation(
    scenarioFromMap(['......', '......', '......'], colors, { policy: 'platoon', batch: 4, seed }),
  );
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

test.each(seeds(12))('skipping sleeping cells changes no variable of any cell (seed %i)', (seed) => {
  const scenario = randomScenario(seed, { policy: 'platoon', count: seed % 2 === 0 ? 6 : null });
  const experiment = { scenario, rounds: 200, crashes: 3, restarts: seed % 3 > 0, scrambles: 2 };
  const [sleeping, stepped] = [false, true].map((stepEveryCell) => {
    const states: string[] = [];
    const { summary } = runExperiment(experiment, {
      stepEveryCell,
      afterRound: (simulation) => {
        if (simulation.round % 20 === 0)
          states.push(JSON.stringify(scenario.floor.cells.map((_, id) => simulation.stateOf(id))));
      },
    });
    return { states, digest: summary?.digest };
  });
  expect(sleeping).toEqual(stepped);
});

test('making way wakes only nearby cells, and on a drained floor every cell sleeps', () => {
  const colors = { east: flow('10-15', '16-15', { count: 0 }), west: flow('16-15', '10-15', { count: 0 }) };
  const initial = [
    { color: 'east', cell: '12-15' },
    { color: 'west', cell: '13-15' },
  ];
  // At this speed the routes have settled everywhere long before the two entities have passed each other.
  const more = { policy: 'platoon', initial, entities: { radius: 0.2, gap: 0.05, speed: 0.005 } };
  const watch = new CheckedSimulation(scenarioFromMap(Array(30).fill('.'.repeat(30)), colors, more)).run(45);
  expect(watch.variables('13-15').makingWayFor ?? watch.variables('12-15').makingWayFor).not.toBeNull();
  watch.run(1500, () => expect(watch.simulation.awake).toBeLessThanOrEqual(30));
  expect([watch.summary.delivered, watch.simulation.awake]).toEqual([{ east: 1, west: 1 }, 0]);
});

test('every message is unchanged by encoding and decoding, matches its schema and has a description', () => {
  const descriptions = new Map<string, string>();
  const names = { colors: ['a', 'b', 'c', 'd'], cell: (id: number) => `cell ${id}` };
  const checkMessage = (kind: string, body: unknown): void => {
    const key = `${kind} ${JSON.stringify(body)}`;
    if (descriptions.has(key)) return;
    const arrived = { ...platoon.noteKinds, ...platoon.steps }[kind].parse(decode(encode(body)));
    expect(`${kind} ${JSON.stringify(arrived)}`).toBe(key);
    descriptions.set(key, platoon.describe(kind, arrived, names));
  };
  const recording: Policy = {
    ...platoon,
    notes(...args) {
      const notes = platoon.notes(...args);
      if (notes !== args[3]) for (const [kind, body] of Object.entries(notes)) checkMessage(kind, body);
      return notes;
    },
    *round(...args) {
      const steps = platoon.round(...args);
      for (let stepMessages: readonly StepMessage[] = []; ;) {
        const next = steps.next(stepMessages);
        if (next.done) return next.value;
        for (const { body } of next.value.send) checkMessage(next.value.step, body);
        stepMessages = yield next.value;
      }
    },
  };
  runExperiment(
    { ...crashExperiment(3, 'platoon'), rounds: 200, scrambles: 1 },
    { policy: recording, unchecked: true },
  );
  for (const seed of seeds(10))
    runExperiment(crowdedExperiment(seed, 'platoon'), { policy: recording, unchecked: true });

  const text = [...new Set(descriptions.values())].join('\n');
  expect(text).not.toMatch(/undefined|null|NaN|\[object/);
  expect(text).toMatch(/^claims for . \(ticket \d+ of cell \d+\)$/m);
  expect(text).toMatch(/^make way for . \(ticket/m);
  expect(text).toMatch(/^offers 1 ., making way for . \(ticket/m);
  expect(text).toMatch(/^wait: . \(ticket \d+ of cell \d+\) has an older claim$/m);
  expect(text).toMatch(/^no room to make way for .*: give up$/m);
});
