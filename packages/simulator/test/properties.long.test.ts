// Properties of the policies that make way, on seeded random floors. Every failure message includes the seed.
import { policies } from '@cellflow/protocol';
import { Random } from '@cellflow/random';
import { toMsgpack } from '@cellflow/runtime';
import { buildScenario } from '@cellflow/scenario';
import { decode } from '@msgpack/msgpack';
import { describe, expect, test } from 'vitest';
import { PARTITION_KINDS } from '../../geometry/test/random-partitions.ts';
import { crashExperiment, crowdedExperiment, type Experiment, runExperiment } from './experiments.ts';
import { flows, MAKING_WAY, open, start } from './floors.ts';
import { expectSafeAndDrained, recording } from './measure.ts';
import { randomTraffic } from './random-traffic.ts';
import { CheckedSimulation, flow, randomScenario, scenarioFromMap, seeds } from './support.ts';

/** Descriptions that show that the runs reach each part of a policy. */
const DESCRIPTIONS = {
  platoon: [/^claims for . \(ticket \d+ of cell \d+\)$/m],
  weave: [
    /^. waits outside the two-way stretch \(turn \d+\)$/m,
    /^claims the two-way stretch for . from cell \d+ \(turn/m,
    /if deadlocked, cell \d+ would step aside$/m,
    /^clear the way for . \(ticket \d+ of cell \d+\)/m,
    /\d+ hops \+ toll \d+/,
  ],
};

describe.each(MAKING_WAY)('under %s', (policy) => {
  describe.each(PARTITION_KINDS)('on random %s', (kind) => {
    const endless = (seed: number): Experiment['scenario'] => {
      const traffic = randomTraffic(kind, seed);
      return buildScenario({
        ...traffic,
        colors: traffic.colors.map((color) => ({ ...color, count: null })),
        policy,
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
      const scenario = randomScenario(seed, { policy });
      expectSafeAndDrained({ scenario, rounds: 200, crashes: 0, restarts: false, scrambles: 100 });
    }
  });

  test.each([
    ["that start at each other's target", ['..........'], flow('0-0', '9-0'), flow('9-0', '0-0')],
    ["that start on each other's route", ['............'], flow('7-0', '0-0'), flow('4-0', '11-0')],
    ['over a bridge', ['.######.', '........', '.######.'], flow('0-0', '7-2'), flow('7-0', '0-2')],
  ])('a restart does not deadlock opposed flows %s, with no room to pass', (_, rows, a, b) => {
    // In each case, the second flow would enter the lane if a claim ended too early or a source started too soon.
    for (const seed of [27, 30, 63, 100, 112, 127, 181, 191]) {
      const scenario = scenarioFromMap(rows, { a, b }, { policy, seed, batch: 4 });
      const { summary } = runExperiment({ scenario, rounds: 250, crashes: 1, restarts: true });
      expect(summary, `seed ${seed}`).toMatchObject({ onGrid: 0, violations: [] });
    }
  });

  test.each(seeds(8))('crashes of cells with traffic leave no jam (seed %i)', (seed) => {
    const { summary } = runExperiment(crashExperiment(seed, policy));
    expect(summary).toMatchObject({ jammed: 0, onGrid: summary?.stranded, violations: [] });
  });

  test.each(seeds(12))('skipping sleeping cells changes no variable of any cell (seed %i)', (seed) => {
    const scenario = randomScenario(seed, { policy, count: seed % 2 === 0 ? 6 : null });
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
    const more = { policy, initial, entities: { radius: 0.2, gap: 0.05, speed: 0.005 } };
    const watch = new CheckedSimulation(scenarioFromMap(Array(30).fill('.'.repeat(30)), colors, more)).run(45);
    const isMakingWay = (name: string): boolean =>
      watch.variables(name).makingWayFor !== null || Boolean(watch.simulation.inspect(watch.id(name)).stepsAsideTo);
    expect(['12-15', '13-15'].some(isMakingWay)).toBe(true);
    watch.run(1500, () => expect(watch.simulation.awake).toBeLessThanOrEqual(30));
    expect([watch.summary.delivered, watch.simulation.awake]).toEqual([{ east: 1, west: 1 }, 0]);
  });

  test('after its traffic has ended, a floor falls asleep, and does so again after scrambles and a crash', () => {
    for (const seed of seeds(20)) {
      const watch = new CheckedSimulation(randomScenario(seed, { policy, count: 1 }));
      const expectSleep = (after: string): void => {
        const limit = watch.round + 1500;
        watch.until(() => watch.simulation.awake === 0 || watch.round === limit);
        expect([watch.summary.onGrid, watch.simulation.awake], `seed ${seed}, after ${after}`).toEqual([0, 0]);
      };
      const [ids, random] = [[...watch.names.keys()], new Random(seed, 2)];
      expectSleep('the traffic');
      watch.step({ scramble: ids });
      expectSleep('a scramble of all cells');
      watch.step({ scramble: ids.filter(() => random.chance(0.3)) });
      expectSleep('a scramble of some cells');
      watch.step({ fail: [watch.scenario.colors[0].targets[0]] });
      expectSleep("a target's crash");
    }
  });

  test.each([
    ['very slow', { entities: { speed: 0.005 } }],
    ['fast', { entities: { radius: 0.2, gap: 0.05, speed: 0.2 } }],
    ['small', { entities: { radius: 0.05, gap: 0.01, speed: 0.05 } }],
    ['so large that a cell holds one', { entities: { radius: 0.45, gap: 0, speed: 0.1 } }],
    ['sent in batches of one', { batch: 1 }],
  ])('entities that are %s all arrive, with several sources and targets for a color', (_, more) => {
    const colors = {
      east: { sources: ['0-0', '0-2'], targets: ['6-0', '6-2'], count: 4 },
      west: { sources: ['6-1', '5-0'], targets: ['0-1', '1-2'], count: 4 },
    };
    const watch = start(policy, { rows: ['..###..', '.......', '..###..'], colors }, more);
    watch.until(() => watch.simulation.awake === 0 || watch.runChecker.gridState.jammed, 20_000);
    expect(watch.summary).toMatchObject({ delivered: { east: 8, west: 8 }, violations: [] });
  });

  test('external items wake a sleeping floor, and each is delivered once', () => {
    for (const seed of seeds(5)) {
      const colors = flows(['0-1 4-1', '4-1 0-1', '2-0 2-2'], { count: 0 });
      const watch = start(policy, { rows: open(5, 3), colors, seed });
      const random = new Random(seed);
      const accepted = { a: 0, b: 0, c: 0 };
      for (let burst = 0; burst < 4; burst++) {
        watch.until(() => watch.simulation.awake === 0);
        const feed = seeds(6).map((number) => {
          const color = random.integer(0, 2);
          const { name, sources } = watch.scenario.colors[color];
          accepted[name]++;
          return { id: `${burst}.${number}`, color, cell: sources[0], payload: '' };
        });
        watch.step({ feed });
      }
      watch.until(() => watch.simulation.awake === 0);
      expect(watch.summary, `seed ${seed}`).toMatchObject({ delivered: accepted, onGrid: 0, violations: [] });
    }
  });

  test('every message is unchanged by encoding and decoding, matches its schema and has a description', () => {
    const descriptions = new Map<string, string>();
    const names = { colors: ['a', 'b', 'c', 'd'], cell: (id: number) => `cell ${id}` };
    const checkMessage = (kind: string, body: unknown): void => {
      const key = `${kind} ${JSON.stringify(body)}`;
      if (descriptions.has(key)) return;
      const arrived = { ...policies[policy].noteKinds, ...policies[policy].steps }[kind].parse(decode(toMsgpack(body)));
      expect(`${kind} ${JSON.stringify(arrived)}`).toBe(key);
      descriptions.set(key, policies[policy].describe(kind, arrived, names));
    };
    const options = { policy: recording(policies[policy], checkMessage), unchecked: true };
    runExperiment({ ...crashExperiment(3, policy), rounds: 200, scrambles: 1 }, options);
    for (const seed of seeds(10)) runExperiment(crowdedExperiment(seed, policy), options);

    const text = [...new Set(descriptions.values())].join('\n');
    expect(text).not.toMatch(/undefined|null|NaN|\[object/);
    for (const description of DESCRIPTIONS[policy]) expect(text).toMatch(description);
    expect(text).toMatch(/^make way for . \(ticket/m);
    expect(text).toMatch(/^offers 1 ., making way for . \(ticket/m);
    expect(text).toMatch(/^wait: . \(ticket \d+ of cell \d+\) has an older claim$/m);
    expect(text).toMatch(/^no room to make way for .*: give up$/m);
  });
});
