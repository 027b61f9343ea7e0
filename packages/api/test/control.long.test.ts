// Actions on a grid of real processes, through the public API.
import { join } from 'node:path';
import { RunFolder } from '@cellflow/history';
import { describe, expect, onTestFinished, test } from 'vitest';
import { crossing, expectSameAsSimulator } from '../../launcher/test/compare-with-simulator.ts';
import { eventually, scratch } from '../../launcher/test/support.ts';
import { CROSSING, LANE } from '../../viewer/test/support.ts';
import {
  buildScenario,
  checkRun,
  connectGrid,
  createSimulation,
  InputError,
  readFrames,
  startGrid,
} from '../src/index.ts';

async function start(document, options = {}) {
  const grid = await startGrid(buildScenario(document), { out: join(scratch(), 'run'), periodMs: 4, ...options });
  onTestFinished(() => grid.stop());
  return grid;
}

const statusWhen = (grid, condition) =>
  eventually(async () => {
    const status = await grid.status().catch(() => null);
    return status && condition(status) && status;
  });

async function first(items) {
  for await (const item of items) return item;
}

async function stopAndCheck(grid) {
  const summary = await grid.stop();
  expect(await checkRun(grid.folder)).toEqual({ ...summary, violations: [], replay: { agrees: true } });
  return summary;
}

async function eventsOf(grid) {
  const events = [];
  for await (const record of RunFolder.open(grid.folder).stored()) events.push(record.events);
  return events;
}

test.each([1, 4])(
  'a schedule with crashes gives the simulated run, with %i cells in a process',
  async (cellsPerProcess) => {
    const scenario = crossing({
      schedule: [
        { round: 40, close: ['1-1'] },
        { round: 70, policy: 'weave' },
        { round: 110, clear: ['0-0', '0-1'] },
        { round: 130, policy: 'platoon', open: ['1-1'] },
        { round: 200, close: ['2-1'], policy: 'paper' },
        { round: 230, open: ['2-1'], policy: 'weave' },
      ],
      // Each cell is dead during a switch, or closes while dead, and has to learn of it when it returns.
      faults: [
        { round: 60, fail: ['0-0'] },
        { round: 120, recover: ['0-0'] },
        { round: 190, fail: ['2-1'] },
        { round: 215, recover: ['2-1'] },
      ],
    });
    const run = await expectSameAsSimulator(scenario, { rounds: 300, drain: true }, { cellsPerProcess });
    expect(run.gridState).toMatchObject({ onGrid: 0, policy: { name: 'weave' } });
    expect(run.grid.runChecker.summary().removed).toBeGreaterThan(0);
  },
);

test('actions given by hand on a paused grid give the frames of a simulation with the same steps', async () => {
  const grid = await start(CROSSING);
  const simulation = createSimulation(buildScenario(CROSSING));
  const expected = [];
  const simulateUntil = (round, options) => {
    while (simulation.round < round) expected.push(simulation.step(simulation.round === round - 1 ? options : {}));
  };

  await grid.control('pause');
  for (const [action, options] of [
    [['close', '1-1', '2-2'], { close: ['1-1', '2-2'] }],
    [['policy', 'weave'], { policy: 'weave' }],
    [['scramble', 'cell-0-0'], { scramble: ['0-0'] }],
    [['clear', '0-0', '0-1', '1-0'], { clear: ['0-0', '0-1', '1-0'] }],
    [['open', '1-1'], { open: ['1-1'] }],
  ]) {
    const { round } = await grid.control('step', 30);
    const receipt = await grid.control(...action);
    simulateUntil(round + 1, options);
    expect(receipt).toEqual({ round: round + 1, removed: expected.at(-1).removed?.length ?? 0 });
    expect(await grid.status()).toMatchObject({ round: round + 1, paused: true, healthy: true });
  }
  expect(await grid.status()).toMatchObject({ policy: 'weave', closed: ['2-2'] });

  const summary = await stopAndCheck(grid);
  const frames = [];
  for await (const frame of readFrames(grid.folder).frames) frames.push(frame);
  expect(frames).toEqual(expected);
  expect(summary).toEqual(simulation.summary());
  expect(summary.removed).toBeGreaterThan(0);
});

test('a bad action is refused with its cause, and changes nothing', async () => {
  const grid = await start(LANE);
  const { round } = await grid.control('pause');
  for (const [action, message] of [
    [['policy', 'wave'], 'Did you mean weave?'],
    [['close', '1-0', '9-9'], 'off the floor'],
    [['close', 'coordinator'], 'takes cells'],
    [['clear'], 'clear CELL...'],
    [['step', 0], 'from 1 to'],
    [['period', -1], 'from 0 to'],
    [['explode'], 'is no action'],
  ]) {
    await expect(grid.control(...action)).rejects.toMatchObject({
      constructor: InputError,
      message: expect.stringContaining(message),
    });
  }
  expect(await grid.status()).toMatchObject({ round, policy: 'paper', closed: [] });
});

describe.each(['coordinator', 'nats'])('while %s is killed', (service) => {
  test('every action is carried out once, in the round of its receipt, and the pace is kept', async () => {
    const grid = await start(LANE);
    await grid.control('period', 6);
    const receipts = [];
    for (const policy of ['weave', 'platoon', 'paper']) {
      const pid = await eventually(() => grid.pids()[service]);
      // The requests are in every stage at the kill: committed, being committed, and queued behind that one.
      const requests = [
        ['scramble', '0-0'],
        ['policy', policy],
        ['scramble', '1-0'],
        ['scramble', '2-0'],
      ].map((action) => grid.control(...action));
      await Promise.race(requests);
      process.kill(pid, 'SIGKILL');
      receipts.push(...(await Promise.all(requests)));
      await eventually(() => ![pid, undefined].includes(grid.pids()[service]));
    }

    const { round } = await grid.control('pause');
    expect(await grid.kill(service)).toBe(true);
    expect(await grid.control('step', 3)).toMatchObject({ round: round + 3 });
    expect(await grid.status()).toMatchObject({ round: round + 3, paused: true, periodMs: 6, down: [] });

    await stopAndCheck(grid);
    const events = await eventsOf(grid);
    const actionRounds = events.flatMap(({ policy, scramble }, index) =>
      policy || scramble.length > 0 ? index + 1 : [],
    );
    expect(actionRounds).toEqual(receipts.map(({ round }) => round).sort((a, b) => a - b));
    expect(events.flatMap(({ restarted = [] }) => restarted)).toContain(service);
  });
});

test('an item on a dead cell that is cleared is reported as removed, never as delivered, and the cell returns empty', async () => {
  const grid = await start({ ...LANE, colors: { blue: { ...LANE.colors.blue, count: 0 } } });
  const consumer = await connectGrid(grid.folder);
  onTestFinished(() => consumer.close());
  const [removal, delivery] = [first(consumer.removals()), first(consumer.deliveries())];

  await grid.control('close', '2-0');
  await grid.control('period', 20);
  await grid.feed({ id: 'lost', color: 'blue', payload: 'glass' });
  await grid.control('pause');
  await grid.control('open', '2-0');
  while ((await grid.status()).onGrid === 0) await grid.control('step');
  await grid.kill('0-0');
  await grid.control('step');
  const { round, removed } = await grid.control('clear', '0-0');
  expect(removed).toBe(1);
  expect(await removal).toEqual({
    number: 1,
    id: 'lost',
    color: 'blue',
    payload: 'glass',
    entity: 'blue.0-0.1',
    cell: '0-0',
    round,
  });

  await grid.kill('coordinator');
  expect(await grid.reviveAll()).toBe(true);
  await grid.control('resume');
  await statusWhen(grid, ({ down }) => down.length === 0);
  expect(await grid.reviveAll()).toBe(false);
  expect(await grid.feed({ id: 'lost', color: 'blue', payload: 'glass' })).toEqual({ duplicate: true });
  await grid.feed({ id: 'next', color: 'blue' });
  expect(await delivery).toMatchObject({ number: 1, id: 'next', entity: 'blue.0-0.2' });
  expect(await stopAndCheck(grid)).toMatchObject({ placed: 2, delivered: { blue: 1 }, removed: 1, onGrid: 0 });
});

test('a lost route is a problem with a remedy that works, and a drain then ends the run', async () => {
  const grid = await start(LANE);
  await grid.control('close', '1-0');
  await grid.kill('1-1');
  const { healthy, problems } = await statusWhen(grid, ({ problems }) => problems[0]?.cells.length === 2);
  expect(healthy).toBe(true);
  expect(problems).toMatchObject([
    {
      kind: 'no-route',
      cells: ['1-0', '1-1'],
      actions: [
        { action: 'revive', arguments: ['1-1'] },
        { action: 'open', arguments: ['1-0'] },
      ],
    },
  ]);
  await grid.revive('1-1');
  await statusWhen(grid, ({ problems, down }) => problems.length + down.length === 0);
  await grid.control('drain');
  expect(await grid.finished).toMatchObject({ onGrid: 0, violations: [] });
});
