// Shards on the simulated bus, with only the faults that each test injects.
import { shardCells } from '@cellflow/launcher';
import { buildCells } from '@cellflow/protocol';
import { Random } from '@cellflow/random';
import { Codec, COORDINATOR, DEFAULT_TIMING, messagesIn, runIdOf, Shard } from '@cellflow/runtime';
import { buildScenario, FaultPlan } from '@cellflow/scenario';
import { afterEach, expect, test, vi } from 'vitest';
import { SimCoordinator } from '../src/seeded/sim-coordinator.ts';
import { SimEnvironment } from '../src/seeded/sim-environment.ts';
import { SimShard } from '../src/seeded/sim-shard.ts';

afterEach(() => vi.restoreAllMocks());

const floorOf = (cols, rows, settings = {}) =>
  buildScenario({
    layout: { squares: { cols, rows } },
    policy: 'platoon',
    colors: { blue: { sources: [[0, 0]], targets: [[3, 0]] } },
    ...settings,
  });

/** Starts a grid, and records every message as it is published or copied. */
function start(scenario, cellsPerProcess, timing = {}) {
  const env = new SimEnvironment(new Random(1), new Codec(runIdOf(scenario)));
  const [published, copied, probes] = [[], [], []];
  const send = env.send.bind(env);
  env.send = (sender, message) => {
    published.push(message);
    send(sender, grid.alter(message));
  };
  const { handle } = Shard.prototype;
  vi.spyOn(Shard.prototype, 'handle').mockImplementation(function (event) {
    const effects = handle.call(this, event);
    copied.push(...effects.filter(({ type }) => type === 'copy').map(({ message }) => message));
    return effects;
  });
  const cells = buildCells(scenario);
  const groups = shardCells(scenario.floor, cellsPerProcess).map((ids) => ids.toSorted((a, b) => a - b));
  const startShard = (ids) => {
    const plan = new FaultPlan(scenario, ids);
    return new SimShard(env, { cells: ids.map((id) => cells[id]), plannedDown: plan.hasDown.bind(plan) });
  };
  const startCoordinator = () => {
    const coordinator = new SimCoordinator(env, scenario, { ...DEFAULT_TIMING, ...timing });
    const dispatch = coordinator.dispatch.bind(coordinator);
    coordinator.dispatch = (event) => {
      probes.push(...(event.results ?? []));
      dispatch(event);
    };
    return coordinator;
  };
  const { records } = env.journal;
  const until = (condition) => expect(env.eventQueue.runUntil(condition, env.eventQueue.nowMs + 60_000)).toBe(true);
  const grid = {
    env,
    groups,
    published,
    copied,
    probes,
    records,
    startShard,
    startCoordinator,
    until,
    alter: (message) => message,
    untilRound: (round) => until(() => records.length >= round),
    /** The cells of each round that had such an event. */
    events: (kind) => records.map(({ events }) => events[kind]).filter(({ length }) => length > 0),
  };
  grid.coordinator = startCoordinator();
  grid.shards = groups.map(startShard);
  return grid;
}

test('packed or not, the cells send the same messages, and each is published or copied once', () => {
  const colors = { blue: { sources: [[0, 1]], targets: [[3, 1]] }, red: { sources: [[1, 0]], targets: [[1, 2]] } };
  const [lone, packed] = [1, 5].map((cellsPerProcess) => {
    const grid = start(floorOf(4, 4, { colors }), cellsPerProcess, { fullSyncIntervalMs: Infinity });
    grid.untilRound(61);
    vi.restoreAllMocks();
    const between = [...grid.published, ...grid.copied]
      .flatMap(messagesIn)
      .filter(({ policy, round }) => policy && round <= 60);
    const lines = between.map(({ round, from, to, kind, body }) => JSON.stringify([round, from, to, kind, body]));
    return { lines: lines.sort(), copies: grid.copied.length, records: grid.records.slice(0, 60) };
  });
  expect(lone.lines.filter((line) => line.includes('transfer')).length).toBeGreaterThan(3);
  expect([lone.copies, packed.copies > 0]).toEqual([0, true]);
  expect({ ...packed, copies: 0 }).toEqual(lone);
});

test('a round has one batch of ticks for each shard, and no message between its own cells is published', () => {
  const grid = start(floorOf(6, 6), 18);
  grid.untilRound(2);
  const first = grid.published.filter(({ round }) => round === 1);
  expect(first.filter(({ from }) => from === COORDINATOR).map(({ body }) => body.length)).toEqual([18, 18]);
  const shardOf = (cell) => grid.groups.findIndex((group) => group.includes(cell));
  expect(first.flatMap(messagesIn).filter(({ from, to }) => shardOf(from) === shardOf(to))).toEqual([]);
});

test.each([
  ['killed', (shard) => shard.die()],
  ['frozen', (shard) => (shard.pausedUntilMs = Infinity)],
])('a %s shard fails all its cells in one round and no other, even if they all sleep', (_, hit) => {
  const grid = start(floorOf(30, 30), 300);
  grid.untilRound(100);
  const hitAtMs = grid.env.eventQueue.nowMs;
  hit(grid.shards[2]);
  grid.until(() => grid.events('fail').length > 0);
  expect(grid.env.eventQueue.nowMs - hitAtMs).toBeLessThan(DEFAULT_TIMING.fullSyncIntervalMs + 1500);
  grid.shards[2].die();
  grid.startShard(grid.groups[2]);
  grid.untilRound(grid.records.length + 20);
  expect([grid.events('fail'), grid.events('recover')]).toEqual([[grid.groups[2]], [grid.groups[2]]]);
});

test('a planned fault fails only its own cell of a shard, in the planned round', () => {
  const faults = [
    { round: 20, fail: ['2-2'] },
    { round: 30, recover: ['2-2'] },
  ];
  const grid = start(floorOf(4, 4, { faults }), 8);
  grid.untilRound(40);
  expect([grid.records[19].events.fail, grid.records[29].events.recover]).toEqual([[10], [10]]);
  expect(grid.events('fail')).toEqual([[10]]);
});

test('a large floor is refreshed a slice at a time, and its sleeping cells do not ask to join', () => {
  const scenario = floorOf(30, 30);
  const grid = start(scenario, 300);
  grid.untilRound(100);
  grid.published.length = 0;
  grid.untilRound(300);
  const messages = grid.published.flatMap(messagesIn);
  const synced = messages.filter(
    ({ kind, to, body }) => kind === 'tick' && body.brief.length === scenario.floor.cells[to].neighbors.length,
  );
  expect(new Set(synced.map(({ to }) => to)).size).toBe(900);
  expect(Math.max(...grid.env.journal.entries.slice(-150).map(({ stepped = [] }) => stepped.length))).toBeLessThan(330);
  expect(messages.filter(({ kind }) => kind === 'hello')).toEqual([]);
});

test('cells whose rejection is lost ask to join again, although the rest of their shard is being ticked', () => {
  const grid = start(floorOf(4, 4), 8);
  grid.untilRound(40);
  // Only the first cell hears that it was declared dead.
  grid.alter = (message) =>
    messagesIn(message)[0].kind === 'dismiss' ? { ...message, body: message.body.slice(0, 1) } : message;
  grid.shards[0].pausedUntilMs = grid.env.eventQueue.nowMs + 2000;
  grid.until(() => grid.events('recover').flat().length === 8);
  expect(grid.events('recover')).toEqual([[0], grid.groups[0].slice(1)]);
});

test('a new coordinator finds shards without probing each of their cells, even shards that have been replaced', () => {
  const grid = start(floorOf(40, 40), 800);
  grid.untilRound(3);
  grid.coordinator.die();
  grid.shards[1].die();
  const replacement = grid.startShard(grid.groups[1]);
  grid.probes.length = 0;
  grid.published.length = 0;
  const startedAtMs = grid.env.eventQueue.nowMs;
  grid.startCoordinator();
  grid.until(() => grid.published.some(({ from }) => from === replacement.node));
  // Long before its timer would have had it send `hello` again.
  expect(grid.env.eventQueue.nowMs - startedAtMs).toBeLessThan(100);
  grid.until(() => grid.events('recover').length > 0);
  expect([grid.events('fail'), grid.events('recover')]).toEqual([[grid.groups[1]], [grid.groups[1]]]);
  expect(grid.probes.length).toBeLessThan(grid.groups[1].length);
});

test('a shard introduces its cells once to a coordinator that probes it again and again', () => {
  const [shard] = start(floorOf(4, 4), 16).shards;
  const { env } = shard;
  const hellosFor = (request) => {
    const sent = vi.spyOn(env, 'send').mockClear();
    shard.probe(request);
    return sent.mock.calls.flatMap(([, message]) => messagesIn(message)).length;
  };
  const epochsAndRounds = [
    [1, 1],
    [1, 1],
    [2, 1],
    [2, 9],
  ];
  expect(epochsAndRounds.map(([epoch, round]) => hellosFor({ epoch, round }))).toEqual([16, 0, 16, 16]);
});
