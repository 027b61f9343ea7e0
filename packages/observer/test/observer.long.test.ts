import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { RemoteGrid } from '@cellflow/client';
import { RunFolder } from '@cellflow/history';
import { LiveGrid } from '@cellflow/launcher';
import { ANY_INCARNATION, toMsgpack } from '@cellflow/runtime';
import { buildScenario, POLICIES } from '@cellflow/scenario';
import { expect, onTestFinished, test } from 'vitest';
import { PartitionProxy } from '../../chaos/src/live/partition-proxy.ts';
import { happenedBefore, parsePerfetto, parseShiviz } from '../../trace/test/export-parsers.ts';
import type { MessageSequence, Status } from '../../viewer/src/api.ts';
import {
  cellflow,
  CROSSING,
  eventually,
  jsonLines,
  LANE,
  laneServices,
  ownServer,
  scenarioFile,
  scratch,
} from '../../viewer/test/support.ts';
import { ObserverSupervisor } from '../src/index.ts';

const FAULTS = [
  { round: 70, fail: [[1, 1]] },
  { round: 110, recover: [[1, 1]] },
];

async function getJson<Answer>(url: URL | string, path: string): Promise<Answer | null> {
  return fetch(new URL(`api/${path}`, url)).then(
    (response) => response.json() as Promise<Answer>,
    () => null,
  );
}

const statusAt = (url: URL | string) => getJson<Status>(url, 'status');

test.each(POLICIES)(
  'under %s, a trace has every move, cells message only neighbors, and exports are complete',
  async (policy) => {
    const [file, run] = [scenarioFile({ ...CROSSING, policy, faults: FAULTS }), scratch()];
    const watched = cellflow(['up', file, '--rounds', '160', '--period', '0', '--port', '0', '--out', run, '--json']);
    const { digest } = JSON.parse(await watched.output());
    expect(watched.stderr).toMatch(/Watch it at http:\/\/127\.0\.0\.1:\d+\/\n/);
    const range = ['--rounds', '69:112'];
    const [simulated, framesText, lines, shiviz, perfetto] = await Promise.all(
      [
        ['sim', file, '--rounds', '160', '--json'],
        ['frames', run],
        ['trace', run, '--format', 'jsonl'],
        ['trace', run, '--format', 'shiviz', ...range],
        ['trace', run, '--format', 'perfetto', ...range],
      ].map((args) => cellflow(args).output()),
    );
    expect(digest).toBe(JSON.parse(simulated).digest);

    const messages = jsonLines(lines);
    expect(messages.filter(({ kind }) => kind === 'gap')).toEqual([]);
    const distance = ({ from, to }: { from: string; to: string }) =>
      Math.abs(+from[0] - +to[0]) + Math.abs(+from[2] - +to[2]);
    const betweenCells = messages.filter(({ from, to }) => from !== 'coordinator' && to !== 'coordinator');
    expect(new Set(betweenCells.map(distance))).toEqual(new Set([1]));

    const cellOfEntity = new Map<string, string>();
    const moves = [];
    for (const { round, entities, delivered } of jsonLines(framesText).slice(1)) {
      for (const { id, cell } of [...entities, ...delivered]) {
        if ((cellOfEntity.get(id) ?? cell) !== cell) moves.push(`${round} ${id} ${cellOfEntity.get(id)} ${cell}`);
        cellOfEntity.set(id, cell);
      }
    }
    const lastAttempts = new Map(
      messages.filter(({ kind }) => kind === 'tick').map(({ round, attempt }) => [round, attempt]),
    );
    const transfers = messages
      .filter(({ kind, round, attempt }) => kind === 'transfer' && attempt === lastAttempts.get(round))
      .flatMap(({ round, from, to, body }) =>
        body.entities.map(({ id }: { id: string }) => `${round} ${id} ${from} ${to}`),
      );
    expect(moves.length).toBeGreaterThan(5);
    expect(transfers.sort()).toEqual(moves.sort());

    const exported = messages.filter(({ round }) => round >= 69 && round <= 112);
    const events = parseShiviz(shiviz);
    expect(events.filter(({ event }) => event.startsWith('send'))).toHaveLength(exported.length);
    const [report, tick] = ['send report to coordinator in round 69', 'receive tick from coordinator in round 112'].map(
      (start) => events.filter(({ event }) => event.startsWith(start)),
    );
    expect(report.length * tick.length).toBeGreaterThan(0);
    expect(report.every((earlier) => tick.every((later) => happenedBefore(earlier, later)))).toBe(true);
    const { tracks, arrows } = parsePerfetto(perfetto);
    expect(arrows).toHaveLength(exported.length);
    expect(tracks).toEqual(expect.arrayContaining(['coordinator', '0-1', '1-1']));
  },
);

test('--no-view and --no-trace leave the observer out, and the digest the same', async () => {
  const [file, run] = [scenarioFile(LANE), scratch()];
  const flags = ['--rounds', '60', '--json'];
  const bare = cellflow(['up', file, ...flags, '--period', '0', '--no-view', '--no-trace', '--out', run]);
  const { digest } = JSON.parse(await cellflow(['sim', file, ...flags]).output());
  expect(JSON.parse(await bare.output()).digest).toBe(digest);
  expect(bare.stderr).not.toContain('http');
  expect(existsSync(join(run, 'messages'))).toBe(false);
  const trace = cellflow(['trace', run]);
  expect(await trace.exited).toBe(2);
  expect(trace.stderr).toContain('--no-trace');
});

test('an observer does not hide a death, does not delay rounds when frozen, and is restarted when killed', async () => {
  const folder = RunFolder.create(scratch(), buildScenario(LANE), { live: true });
  const grid = new LiveGrid(folder, { stopCondition: { rounds: null, drain: false }, timing: { periodMs: 5 } });
  const settings = { server: { host: '127.0.0.1', port: 0 }, traceLimitBytes: 1 << 24 };
  const observerSupervisor = new ObserverSupervisor(grid, settings, () => undefined);
  const running = grid.run();
  onTestFinished(() => (grid.stop(), running));
  const { gridState } = grid.runChecker;
  await eventually(() => gridState.round > 40);
  const url = observerSupervisor.url!;

  // A death is detected immediately only if the probe's subject has no subscriber at all, including the observer.
  await grid.kill(1);
  await eventually(() => gridState.down.has(1));
  const remote = await RemoteGrid.connect(grid.connection!);
  onTestFinished(() => remote.close());
  expect(await remote.bus.request(remote.subjects.probe(1, ANY_INCARNATION), toMsgpack({ round: 1 }), 60_000)).toBe(
    'absent',
  );

  const frozen = observerSupervisor.pid!;
  process.kill(frozen, 'SIGSTOP');
  // The launcher's grid state lags behind the journal, so ask the coordinator.
  const { round: frozenAt } = await eventually(() => remote.askCoordinator({ command: 'status' }));
  await eventually(() => gridState.round > frozenAt + 100);
  process.kill(frozen, 'SIGKILL');
  await eventually(async () => ((await statusAt(url))?.round ?? 0) > frozenAt + 100);
  await eventually(async () => {
    const conversation = await getJson<MessageSequence>(url, `cells/0/messages?round=${frozenAt + 50}`);
    return conversation?.gaps.some((gap) => gap.includes('the recorder was killed'));
  });
});

test('a failure of the observer while the grid stops is reported', async () => {
  const folder = RunFolder.create(scratch(), buildScenario(LANE), { live: true });
  const grid = new LiveGrid(folder, { stopCondition: { rounds: null, drain: false }, timing: { periodMs: 5 } });
  const notices: string[] = [];
  new ObserverSupervisor(grid, { server: null, traceLimitBytes: 1 << 24 }, (text) => notices.push(text));
  const running = grid.run();
  onTestFinished(() => (grid.stop(), running));
  await eventually(() => grid.runChecker.gridState.round > 0);

  // The recorder's last step is to delete this file, which fails if it is a folder.
  const marker = join(folder.path, 'messages', 'recorder.pid');
  rmSync(marker);
  mkdirSync(marker);
  grid.stop();
  await running;
  expect(notices).toEqual([expect.stringMatching(/^observer: .*recorder\.pid/)]);
});

test('the service waits for its server and its grid, survives a restart of the server or itself, and records a trace', async () => {
  const [store, out] = [scratch(), scratch()];
  const first = await ownServer({ store });
  await first.server.stop();
  const args = ['observer', '--nats', first.address, '--port', '0', '--out', out];
  const observer = cellflow(args);
  const url = await observer.url();
  expect(await statusAt(url)).toMatchObject({ grid: 'waiting', run: null });

  const second = await ownServer({ store, port: first.port });
  laneServices(first.address);
  await eventually(async () => (await statusAt(url))!.round > 10);
  await second.server.stop('SIGKILL');
  const { round } = await eventually(async () => {
    const status = (await statusAt(url))!;
    return status.grid === 'unreachable' && status;
  });
  await ownServer({ store, port: first.port });
  await eventually(async () => (await statusAt(url))!.round > round + 5);

  await observer.stop('SIGKILL');
  const again = await cellflow(args).url();
  await eventually(async () => (await statusAt(again))!.round > round + 10);
  const inContainer = { CELLFLOW_RUN: out };
  const follower = cellflow(['trace'], inContainer);
  const listener = cellflow(['trace', '--nats', first.address, '--kind', 'report', '--cell', '1-0']);
  const past = cellflow(['trace', '--rounds', '9', '--kind', 'tick', '--format', 'jsonl'], inContainer);
  expect(new Set(jsonLines(await past.output()).map(({ round }) => round))).toContain(9);
  await follower.waitForOutput(/coordinator → 0-0 +tick/);
  await listener.waitForOutput(/1-0 → coordinator +report/);
  expect([await follower.stop('SIGINT'), await listener.stop('SIGINT')]).toEqual([0, 0]);
  expect(await cellflow(['check', out]).output()).toContain('agrees round for round');
});

test('observer and trace can be stopped while they are connecting to a server that never answers', async () => {
  const { server, address } = await ownServer();
  laneServices(address);
  const proxy = new PartitionProxy();
  const nats = ['--nats', await proxy.listen(address)];
  onTestFinished(() => proxy.close());
  const watch = () => cellflow(['observer', ...nats, '--port', '0', '--out', scratch()]);
  const followers = [watch()];
  await followers[0].waitForOutput(/watching 6 cells/);
  followers.push(cellflow(['trace', ...nats]));
  await followers[1].waitForOutput(/tick/);

  // The first two followers must reconnect and the third must connect, and none of them gets an answer.
  const acceptedBefore = proxy.acceptedConnections;
  proxy.partition();
  proxy.closeConnections();
  await server.stop('SIGKILL');
  followers.push(watch());
  await eventually(() => proxy.acceptedConnections - acceptedBefore >= followers.length);
  expect(await Promise.all(followers.map((follower) => follower.stop()))).toEqual([0, 0, 0]);
  expect(followers[2].stdout + followers[2].stderr).not.toContain('Still trying');
});
