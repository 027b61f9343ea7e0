// Grids on a cluster of three real servers.
import { Journal, Subjects } from '@cellflow/runtime';
import { buildScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { ownCluster } from '../../launcher/test/own-cluster.ts';
import { accountWith, busOn, gridOn, SERVERS } from '../../launcher/test/own-server.ts';
import { eventually } from '../../launcher/test/support.ts';
import { cellflow, fileWith, json, start } from './cellflow.ts';

const lane = { layout: { map: '...' }, colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } } };
const subjects = new Subjects('main');
const STREAMS = [subjects.stream, subjects.partStream, subjects.deliveryStream];
const serviceOn = (url, ...args) => start([...args, '--scenario', fileWith(lane), '--nats', url]);
const replicasOf = (streams) =>
  Promise.all(STREAMS.map(async (name) => (await streams.info(name)).config.num_replicas));

async function leaderOf({ servers, streams }, stream) {
  const name = await eventually(() =>
    streams.info(stream).then(
      ({ cluster }) => cluster.leader,
      () => null,
    ),
  );
  return servers[Number(name.slice(1))];
}

async function awaitRounds(grid, count) {
  const roundNow = async () => (await grid.askCoordinator({ command: 'status' }))?.round;
  const before = await eventually(roundNow);
  await eventually(async () => (await roundNow()) > before + count);
}

/** Checks the five invariants, the replay and, since no cell has failed, the simulator's digest. */
async function expectSameAsSimulator(url) {
  const checked = await eventually(() => json('check', '--nats', url).catch(() => null));
  const { digest } = await json('sim', fileWith(lane), '--rounds', checked.rounds);
  expect(checked).toMatchObject({ code: 0, violations: [], replay: { agrees: true }, digest });
}

test('up gives the journal three replicas unasked, and the run outlives their leader', async () => {
  const cluster = await ownCluster();
  const up = start(['up', fileWith(lane), '--nats', cluster.url, '--no-view', '--period', 10]);
  await up.output.waitForOutput(/Running/);
  expect(await replicasOf(cluster.streams)).toEqual([3, 3, 3]);
  const grid = await gridOn(cluster.url);
  await (await leaderOf(cluster, subjects.stream)).server.stop('SIGKILL');
  await awaitRounds(grid, 50);
  await expectSameAsSimulator(cluster.url);
  expect(await up.output.stop('SIGINT')).toBe(0);
});

test.each(SERVERS)('a later --replicas 3 adds replicas, which outlive the first server, on %s', async (binary) => {
  const cluster = await ownCluster({ binary });
  const scenario = fileWith(lane);
  const up = (...flags) => cellflow('up', scenario, '--nats', cluster.url, '--no-view', '--period', 0, ...flags);
  expect((await up('--rounds', 100, '--replicas', 1)).code).toBe(0);
  const first = await leaderOf(cluster, subjects.stream);
  expect(await up('--rounds', 110)).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/one replica.*--replicas 3/),
  });
  expect(await up('--rounds', 120, '--replicas', 3)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('replicas from 1 to 3'),
  });
  expect(await replicasOf(cluster.streams)).toEqual([3, 3, 3]);
  expect(await up('--rounds', 130, '--replicas', 1)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('keeps its 3 replicas'),
  });

  await first.server.stop('SIGKILL');
  const checked = await eventually(() => json('check', '--nats', cluster.url).catch(() => null));
  expect(checked).toMatchObject({ code: 0, rounds: 130, replay: { agrees: true } });
});

test('a cluster of two gets one replica, and the user is told', async () => {
  const { url } = await ownCluster({ size: 2 });
  expect(await cellflow('up', fileWith(lane), '--nats', url, '--no-view', '--rounds', 5)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('no room for 3 replicas'),
  });
});

test.each(SERVERS)('with slow followers, two coordinators that start together agree, on %s', async (binary) => {
  const cluster = await ownCluster({ binary });
  cluster.delayRoutes(100);
  const coordinators = [0, 1].map(() => serviceOn(cluster.url, 'coordinator'));
  const logs = () => coordinators.map(({ output }) => output.stderr).join('');
  const exitCodes = () => coordinators.map(({ child }) => child.exitCode);
  // Both may take over. The first then learns that it is fenced only when it has a round to commit.
  const isPastOpening = ({ child, output }) =>
    child.exitCode !== null || /standing by|waiting for 3 cells/.test(output.stderr);
  await eventually(() => coordinators.every(isPastOpening));
  expect(exitCodes(), logs()).toEqual([null, null]);
  cluster.delayRoutes(0);
  serviceOn(cluster.url, 'cell', '--part', '1/1');
  await awaitRounds(await gridOn(cluster.url), 20);
  await eventually(() => logs().includes('standing by'));
  await expectSameAsSimulator(cluster.url);
});

test.each(SERVERS)('with frozen followers, a lone coordinator does not step down, on %s', async (binary) => {
  const cluster = await ownCluster({ binary });
  await Journal.open(await busOn(cluster.url), 'main', buildScenario(lane));
  const leader = await leaderOf(cluster, subjects.stream);
  const coordinator = serviceOn(leader.address, 'coordinator', '--period', 10);
  serviceOn(leader.address, 'cell', '--part', '1/1');
  const grid = await gridOn(leader.address);
  await awaitRounds(grid, 20);

  // An append now times out while it is proposed. Its repeats conflict, and a read finds nothing.
  const appends = [];
  grid.bus.subscribe(subjects.journal('*'), (data) => appends.push(Buffer.from(data).toString('hex')));
  const followers = cluster.servers.filter((each) => each !== leader);
  for (const { server } of followers) server.child.kill('SIGSTOP');
  await eventually(
    () => appends.length > new Set(appends).size + 1 || coordinator.output.stderr.includes('stepping down'),
  );
  for (const { server } of followers) server.child.kill('SIGCONT');
  await awaitRounds(grid, 20);
  expect(coordinator.output.stderr).not.toContain('stepping down');
  await expectSameAsSimulator(cluster.url);
});

test.each(SERVERS)("on a cluster too, the run goes on once the account's limit is raised, on %s", async (binary) => {
  const limitedTo = (bytes) => accountWith(`max_file: ${bytes}`);
  const cluster = await ownCluster({ binary, configuration: limitedTo(100_000) });
  const up = start(['up', fileWith(lane), '--nats', cluster.url, '--no-view', '--period', 0, '--rounds', 600]);
  await up.output.waitForOutput(/No round can commit.*max_file/);
  await cluster.reload(limitedTo(100_000_000));
  expect((await up.done).code, up.output.stderr).toBe(0);
  await expectSameAsSimulator(cluster.url);
});
