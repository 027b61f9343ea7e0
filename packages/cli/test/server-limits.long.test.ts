// Grids on a server that refuses something. Each refusal must show its cause and its cure, and lose nothing.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { accountWith, ownServer, SERVERS, streamsOn } from '../../launcher/test/own-server.ts';
import { eventually, killService, launch, remote, scratch } from '../../launcher/test/support.ts';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';
import { cellflow, fileWith, json, start } from './cellflow.ts';

const lane = { layout: { map: '..' }, colors: { blue: { sources: [[0, 0]], targets: [[1, 0]] } } };
const upOn = (address, ...flags) => ['up', fileWith(lane), '--nats', address, '--period', 0, ...flags];
const simulated = async (rounds) => (await json('sim', fileWith(lane), '--rounds', rounds)).digest;
const userWith = (permissions) =>
  `authorization { timeout: 60, users: [{ user: a, password: "a", permissions: { ${permissions} } }] }\nno_auth_user: a`;

test('an account with room for two streams is refused at once, and is left empty', async () => {
  const { address } = await ownServer({ configuration: accountWith('max_streams: 2') });
  const refused = { code: 1, stdout: '', stderr: expect.stringMatching(/three streams.*room for 2.*max_streams/) };
  expect(await cellflow(...upOn(address, '--no-view'))).toMatchObject(refused);
  expect(await cellflow('coordinator', '--scenario', fileWith(lane), '--nats', address)).toMatchObject(refused);
  expect(await (await streamsOn(address)).names().next()).toEqual([]);
});

test("when the server's storage is full, the terminal, status and /health say so; Ctrl-C exits with 1, and the run resumes", async () => {
  const server = await ownServer({ jetstream: 'max_file_store: 61440' });
  const run = join(scratch(), 'run');
  const up = start(upOn(server.address, '--port', 0, '--out', run));
  await up.output.waitForOutput(/No round can commit.*insufficient resources.*max_file_store/);

  const problem = {
    kind: 'journal',
    cells: [],
    message: expect.stringContaining('insufficient resources'),
    remedy: expect.stringContaining('max_file_store'),
  };
  const status = await json('status', run);
  expect(status).toMatchObject({ code: 1, healthy: false, problems: [problem] });
  expect((await cellflow('status', run)).stdout).toMatch(
    /problem +No round can commit.*\nremedy +Raise `max_file_store`/,
  );
  const health = await fetch(new URL('/health', await up.output.url()));
  expect([health.status, await health.json()]).toMatchObject([503, { healthy: false, problems: [problem] }]);

  up.child.kill('SIGINT');
  const { code, stdout, stderr } = await up.done;
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr.trim().split('\n').slice(-2).join('\n')).toMatch(
    new RegExp(`after round ${status.round}\\b[^]*max_file_store`),
  );

  await server.restart();
  const resumed = await json(
    'up',
    run,
    '--nats',
    server.address,
    '--no-view',
    '--period',
    0,
    '--rounds',
    status.round + 20,
  );
  expect(resumed).toMatchObject({ code: 0, rounds: status.round + 20, violations: [] });
  expect(await json('check', run)).toMatchObject({ code: 0, replay: { agrees: true } });
});

test.each(SERVERS)(
  "once an account's storage limit is raised, the run goes on as if nothing had happened, on %s",
  async (binary) => {
    const server = await ownServer({ binary, configuration: accountWith('max_file: 30000') });
    const up = start(upOn(server.address, '--no-view', '--rounds', 300, '--json'));
    await up.output.waitForOutput(/No round can commit.*resource limits exceeded.*max_file/);
    await server.reload(accountWith('max_file: 10000000'));
    const { code, stdout, stderr } = await up.done;
    expect({ code, digest: JSON.parse(stdout).digest }).toEqual({ code: 0, digest: await simulated(300) });
    expect(stderr).toContain('The problem is over');
    expect(await json('check', '--nats', server.address)).toMatchObject({ code: 0, rounds: 300 });
  },
);

test.each(SERVERS)(
  'a coordinator that starts while the storage is full takes over when there is room, on %s',
  async (binary) => {
    const server = await ownServer({ binary, configuration: accountWith('max_file: 30000') });
    const run = launch(scenarioFromMap(['..'], { blue: flow('0-0', '1-0') }), {
      address: { servers: [server.address] },
    });
    const grid = await remote(run);
    const refusedStatus = () =>
      eventually(async () =>
        [await grid.askCoordinator({ command: 'status' })].find((status) => status?.problems.length > 0),
      );
    const { round } = await refusedStatus();
    await killService(run, 'coordinator');
    expect((await refusedStatus()).round).toBeGreaterThanOrEqual(round);
    await server.reload(accountWith('max_file: 10000000'));
    await run.until(() => run.gridState.round > round + 50);
    await run.audit();
  },
);

test('an account that requires a size for each stream runs a grid', async () => {
  const { address } = await ownServer({
    jetstream: 'max_file_store: 8000000',
    configuration: accountWith('max_bytes_required: true'),
  });
  const { code, stdout, stderr } = await cellflow(...upOn(address, '--no-view', '--rounds', 50, '--json'));
  expect({ code, digest: JSON.parse(stdout).digest }).toEqual({ code: 0, digest: await simulated(50) });
  expect(stderr).toMatch(/cellflow-journal-main may take [\d.]+ MB/);
});

test('a small max_payload takes 150 full items in one round, and their checkpoint; what cannot fit is refused', async () => {
  const { address } = await ownServer({ configuration: 'max_payload: 65536' });
  const scenario = scenarioFromMap(['..'], { blue: flow('0-0', '1-0', { count: 0 }) });
  const run = launch(scenario, {
    address: { servers: [address] },
    timing: { periodMs: 100, checkpointEveryRounds: 3 },
  });
  const grid = await remote(run);
  await run.rounds(1);
  const submit = (id, payload = 'x'.repeat(1024)) => grid.submit({ id: `${id}`, color: 'blue', payload }, 120_000);
  const results = await Promise.all(Array.from({ length: 150 }, (_, id) => submit(id)));
  expect(results.filter(({ ok }) => !ok)).toEqual([]);
  await run.rounds(4);
  await killService(run, 'coordinator');
  expect(await submit(149, 'other')).toEqual({ ok: true, id: '149', duplicate: true, differs: true });
  expect(await submit('huge', '\0'.repeat(20_000))).toMatchObject({ error: 'too-large' });
  await run.audit();

  const crowded = fileWith({ ...lane, entities: { radius: 0.01, gap: 0.001, speed: 0.01 } });
  expect(await cellflow('up', crowded, '--nats', address, '--grid', 'crowded')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('`max_payload` is 65536 bytes'),
  });
});

test.each([
  ['no JetStream', { jetstream: false }, /keeps no streams.*nats-server -js/],
  [
    'no JetStream for the account',
    { configuration: 'accounts { A { users: [{ user: a, password: "a" }] } }\nno_auth_user: a' },
    /Enable JetStream for the account/,
  ],
  [
    'no JetStream API',
    { configuration: userWith('publish: { deny: "$JS.API.>" }') },
    /not let this user publish to \$JS\.API\.STREAM\.INFO/,
  ],
  ['no inbox', { configuration: userWith('subscribe: { deny: "_INBOX.>" }') }, /not let this user subscribe to _INBOX/],
  [
    'no journal',
    { configuration: userWith('publish: { deny: "cellflow.main.journal.*" }') },
    /publish to cellflow\.main\.journal\.header/,
  ],
])('up on a server with %s names that cause', async (_, options, cause) => {
  const { code, stderr } = await cellflow(...upOn((await ownServer(options)).address, '--no-view'));
  expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringMatching(cause) });
  expect(stderr.includes('JetStream on')).toBe(options.jetstream === false);
});

test.each([
  ['subscribe', 'cellflow.main.to.1'],
  ['subscribe', 'cellflow.main.to.coordinator'],
  ['subscribe', 'cellflow.main.control.launcher'],
  ['publish', 'cellflow.main.to.0'],
  ['publish', 'cellflow.main.probe.0.0'],
])('up fails, and says why, if it may not %s to %s', async (operation, subject) => {
  const { address } = await ownServer({ configuration: userWith(`${operation}: { deny: "${subject}" }`) });
  expect(await cellflow(...upOn(address, '--no-view'))).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(`not let this user ${operation} to ${subject}.`),
  });
});

test('up says when the server takes no more connections, and Ctrl-C then exits with 1', async () => {
  const up = start(upOn((await ownServer({ configuration: 'max_connections: 3' })).address, '--no-view'));
  await up.output.waitForOutput(/cannot connect to the NATS server.*max_connections/);
  expect([await up.output.stop('SIGINT'), up.output.stdout]).toEqual([1, '']);
});

test('up fails, and says why, when a process needs more subscriptions than the server allows', async () => {
  const { address } = await ownServer({ configuration: 'max_subscriptions: 3' });
  expect(await cellflow(...upOn(address, '--no-view', '--cells-per-process', 2))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/no more subscriptions.*max_subscriptions/),
  });
});

test('a cell exits when it loses its subscription or its credential, but does without its crash subject', async () => {
  const withoutCrash = userWith('subscribe: { deny: "cellflow.main.crash.*" }');
  const server = await ownServer({ configuration: withoutCrash });
  const service = (...args) => start([...args, '--scenario', fileWith(lane), '--nats', `a:a@${server.address}`]);
  const [coordinator, first, second] = [service('coordinator'), service('cell', '0-0'), service('cell', '1-0')];
  await coordinator.output.waitForOutput(/the grid is running/);
  await first.output.waitForOutput(/warning: .*subscribe to cellflow\.main\.crash\.0/);

  await server.reload(userWith('subscribe: { deny: ["cellflow.main.crash.*", "cellflow.main.to.0"] }'));
  expect(await first.done).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('subscribe to cellflow.main.to.0.'),
  });
  await coordinator.output.waitForOutput(/retrying after attempt 1, because a cell died[^]*0-0 found dead/);

  await server.reload(withoutCrash.replace('"a"', '"changed"'));
  for (const { done } of [second, coordinator])
    expect(await done).toMatchObject({ code: 2, stderr: expect.stringContaining('closed the connection permanently') });
});

test('up exits with 1 when its credential is revoked', async () => {
  const server = await ownServer({ configuration: userWith('publish: ">"') });
  const up = start([...upOn(`a:a@${server.address}`, '--no-view', '--out', join(scratch(), 'run')), '--period', 20]);
  await up.output.waitForOutput(/Running/);
  await server.reload(userWith('publish: ">"').replace('"a"', '"changed"'));
  expect(await up.done).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('closed the connection permanently'),
  });
});
