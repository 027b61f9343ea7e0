// What a coordinator does when its journal, its log or a round goes wrong.
import { buildScenario } from '@cellflow/scenario';
import { RunFolder } from '@cellflow/history';
import { Codec, COORDINATOR, createMessage, runIdOf, toMsgpack } from '@cellflow/runtime';
import { expect, test } from 'vitest';
import { gridOn, ownServer, streamsOn } from '../../launcher/test/own-server.ts';
import { eventually, killService, launch, remote, scratch } from '../../launcher/test/support.ts';
import { cellflow, fileWith, json, start } from './cellflow.ts';

const lane = { layout: { map: '...' }, colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } } };
const statusOf = (grid) => eventually(() => grid.askCoordinator({ command: 'status' }));

test('every command stops at a damaged entry, names it, and leaves the journal as it is', async () => {
  const { address } = await ownServer();
  const [scenario, server] = [fileWith(lane), ['--nats', address]];
  expect((await json('up', scenario, ...server, '--no-view', '--period', 0, '--rounds', 9)).code).toBe(0);
  const { bus, subjects } = await gridOn(address);
  const journal = bus.stream(subjects.stream);
  const damaged = toMsgpack({ sequence: 12, content: toMsgpack({ type: 'round', epoch: 'one' }), partsBefore: 0 });
  expect(await journal.append(subjects.journal('round'), damaged, 11)).toBe('appended');

  const stopped = {
    code: 1,
    stderr: expect.stringMatching(/entry 12 cannot be decoded\. Rounds 1 to 9 come before it/),
  };
  expect(await cellflow('up', scenario, ...server, '--no-view')).toMatchObject(stopped);
  expect(await cellflow('coordinator', '--scenario', scenario, ...server)).toMatchObject(stopped);
  expect(await cellflow('check', ...server)).toMatchObject(stopped);
  const frames = await cellflow('frames', ...server);
  expect(frames).toMatchObject(stopped);
  expect(JSON.parse(frames.stdout.trim().split('\n').at(-1)).round).toBe(9);
  expect((await journal.info()).lastSequence).toBe(12);
});

test('when the journal of a running grid is deleted, status says so', async () => {
  const { address } = await ownServer();
  const up = start(['up', fileWith(lane), '--nats', address, '--no-view', '--out', scratch()]);
  await up.output.waitForOutput(/Running/);
  await (await streamsOn(address)).delete('cellflow-journal-main');
  await up.output.waitForOutput(/No round can commit.*stream not found/);
  expect(await json('status', '--nats', address)).toMatchObject({
    code: 1,
    healthy: false,
    problems: [{ kind: 'journal' }],
  });
  expect(await up.output.stop('SIGINT')).toBe(1);
});

test.each(['text', 'json'])('a coordinator outlives the reader of its %s log', async (format) => {
  const { address } = await ownServer();
  const service = (...args) => start([...args, '--scenario', fileWith(lane), '--nats', address, '--log', format]);
  const coordinator = service('coordinator', '--rounds', 30, '--period', 0);
  await coordinator.output.waitForOutput(/waiting for 3 cells/);
  coordinator.child.stderr.destroy();
  service('cell', '--part', '1/1');
  expect((await coordinator.done).code).toBe(0);
  expect(await json('check', '--nats', address)).toMatchObject({ code: 0, rounds: 30 });
});

test('a stuck round appends nothing, is logged, and shows in the status until its cell is restarted', async () => {
  const { address } = await ownServer();
  const service = (...args) => start([...args, '--scenario', fileWith(lane), '--nats', address]);
  const coordinator = service('coordinator', '--period', 10);
  const [last] = [service('cell', '2-0'), service('cell', '0-0', '1-0')];
  await coordinator.output.waitForOutput(/the grid is running/);

  // A cell that has had a tick of a later epoch answers probes, and ignores this coordinator's ticks.
  const grid = await gridOn(address);
  const scenario = buildScenario(lane);
  const codec = new Codec(runIdOf(scenario));
  const { body } = await new Promise((resolve) =>
    grid.bus.subscribe(
      grid.subjects.inbox(2),
      (data) => codec.decode(data).message?.kind === 'tick' && resolve(codec.decode(data).message),
    ),
  );
  const welcome = { color: null, entities: [], placed: [] };
  const joining = { ...body, welcome, policy: { name: 'paper', revision: 1 } };
  const tick = createMessage({ epoch: 99, round: 1, attempt: 1 }, 'tick', COORDINATOR, 2, joining);
  grid.bus.publish(grid.subjects.inbox(2), codec.encode(tick));

  await coordinator.output.waitForOutput(/retrying after attempt 4, because a message was lost; no report from .*2-0/);
  const journal = grid.bus.stream(grid.subjects.stream);
  const { lastSequence } = await journal.info();
  await coordinator.output.waitForOutput(/warning: Round \d+ cannot finish/);
  expect(await json('status', '--nats', address)).toMatchObject({
    code: 1,
    problems: [{ kind: 'stuck-round', cells: expect.arrayContaining(['2-0']) }],
  });
  expect([(await journal.info()).lastSequence, (await statusOf(grid)).epoch]).toEqual([lastSequence, 1]);

  await last.output.stop('SIGKILL');
  service('cell', '2-0');
  await coordinator.output.waitForOutput(/rounds are committing again[^]*2-0 rejoined/);
  expect(await json('status', '--nats', address)).toMatchObject({ code: 0, problems: [] });
});

test('a scramble and a drain are in the journal when they are acknowledged, and the drain outlives its coordinator', async () => {
  const slow = buildScenario({ ...lane, entities: { speed: 0.02 } });
  const run = launch(slow, { timing: { periodMs: 20 } });
  const grid = await remote(run);
  await run.until(() => run.gridState.onGrid > 0);
  const journaledEvents = async () => {
    const events = [];
    for await (const record of (await grid.journal()).stored()) events.push(record.events);
    return events;
  };
  const roundOf = async (request) => (await eventually(() => grid.askCoordinator(request))).round;

  const scrambledBy = await roundOf({ command: 'scramble', cells: [2] });
  expect((await journaledEvents())[scrambledBy - 1].scramble).toEqual([2]);
  const drainingBy = await roundOf({ command: 'drain' });
  await killService(run, 'coordinator');
  await run.finished;
  const events = run.records.map((record) => record.events);
  expect(events.slice(drainingBy - 1).filter(({ draining }) => !draining)).toEqual([]);
  expect(await run.audit()).toMatchObject({ onGrid: 0 });

  // The drain is over, so a resumed run places entities again.
  const resumed = launch(slow, { resumed: RunFolder.open(run.grid.folder.path) });
  await resumed.until(() => resumed.records.length > 0 && resumed.gridState.onGrid > 0);
});
