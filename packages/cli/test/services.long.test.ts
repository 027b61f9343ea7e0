// Tests of commands that use an existing NATS server, such as `coordinator` and `cell`, and of the monitoring routes.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ownServer } from '../../launcher/test/own-server.ts';
import { eventually, scratch } from '../../launcher/test/support.ts';
import { cellflow, fileWith, json, processesOf, start } from './cellflow.ts';

const document = {
  layout: { squares: { cols: 3, rows: 2 } },
  colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } },
  faults: [
    { round: 30, fail: [[1, 0]] },
    { round: 60, recover: [[1, 0]] },
  ],
};

test('a run over TLS with a password and a takeover matches the simulator; mismatched processes and bad credentials are rejected', async () => {
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(scratch(), name));
  const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost'];
  execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', cert, ...subject], {
    stdio: 'ignore',
  });
  const configuration = `tls { cert_file: "${cert}", key_file: "${key}", timeout: 30 }\nauthorization { user: me, password: sesame, timeout: 30 }`;
  const url = `tls://localhost:${(await ownServer({ configuration })).port}`;
  const environment = {
    CELLFLOW_NATS_URL: url,
    CELLFLOW_NATS_CA: cert,
    CELLFLOW_NATS_USER: 'me',
    CELLFLOW_NATS_PASSWORD: 'sesame',
  };
  const scenario = fileWith(document);
  const startService = (...args) => start([...args, '--scenario', scenario], environment);
  const runClient = (args, overrides) => start(args, { ...environment, ...overrides }).done;

  const startCoordinator = () => startService('coordinator', '--period', 50);
  const active = startCoordinator();
  await eventually(() => active.output.stderr.includes('waiting for 6 cells'));
  expect(await runClient(['status'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('waiting for its cells'),
  });
  const standby = startCoordinator();
  await eventually(() => standby.output.stderr.includes('standing by'));
  for (const part of ['1/2', '2/2']) startService('cell', '--part', part);
  await eventually(() => active.output.stderr.includes('round 60: 1-0 rejoined'));
  active.child.kill('SIGKILL');
  await eventually(() => standby.output.stderr.includes('resuming after round'));

  expect(await startService('cell', '0-0', '--seed', 5).done).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('the grid runs another scenario'),
  });
  expect(await startService('cell', '0-0').done).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('another process is already this cell'),
  });

  const checked = JSON.parse((await runClient(['check', '--json'])).stdout);
  expect(checked.rounds).toBeGreaterThan(Number(/resuming after round (\d+)/.exec(standby.output.stderr)[1]));
  expect(checked).toMatchObject({
    digest: (await json('sim', scenario, '--rounds', checked.rounds)).digest,
    replay: { agrees: true },
  });
  expect(await startService('coordinator', '--seed', 5).done).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('a run of another scenario'),
  });
  expect(await runClient(['check'], { CELLFLOW_NATS_PASSWORD: 'wrong' })).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^(?!.*wrong).*CELLFLOW_NATS_PASSWORD/),
  });
  expect(await runClient(['check'], { CELLFLOW_NATS_CA: '' })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('CELLFLOW_NATS_CA'),
  });
});

test('status, feed and deliveries work against a grid that up runs on an existing server', async () => {
  const server = ['--nats', (await ownServer()).address, '--grid', 'shop'];
  const up = start([
    'up',
    fileWith({ ...document, faults: [{ round: 1, fail: [[0, 1]] }] }),
    '--no-view',
    '--period',
    10,
    ...server,
  ]);
  await eventually(() => up.output.stderr.includes('Running'));
  expect(await json('status', ...server)).toMatchObject({ code: 0, healthy: true, cells: 6, down: ['0-1'] });

  const feed = (...args) => cellflow('feed', ...server, '--id', 'p1', ...args);
  expect(await feed('--color', 'blue', '--payload', 'a\u009bb')).toMatchObject({ code: 0, stdout: 'p1 accepted\n' });
  expect(await feed('--color', 'blue')).toMatchObject({
    code: 0,
    stdout: 'p1 was accepted before\n',
    stderr: expect.stringContaining('differs from the first'),
  });
  expect(await feed('--color', 'blue', '--payload', 'a\u009bb')).toEqual({
    code: 0,
    stdout: 'p1 was accepted before\n',
    stderr: '',
  });
  expect(await feed('--color', 'pink')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('No color is named "pink"'),
  });
  const { stdout } = await cellflow('deliveries', ...server, '--count', 1);
  expect([stdout.includes('\u009b'), JSON.parse(stdout)]).toMatchObject([
    false,
    { number: 1, id: 'p1', payload: 'a\u009bb', cell: '2-0' },
  ]);
  expect(await cellflow('status', ...server.slice(0, 2))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no grid named "main"'),
  });
});

test('the health and metrics routes track the grid, and return 503 when it stalls', async () => {
  const run = join(scratch(), 'run');
  const colors = { 'a "b".c': document.colors.blue };
  const up = start(['up', fileWith({ ...document, colors, faults: [] }), '--port', 0, '--period', 10, '--out', run]);
  const [url] = await eventually(() => /http:\/\/\S+/.exec(up.output.stderr));
  const get = (route) => fetch(new URL(route, url));
  const metric = async (series) =>
    Number(
      (await (await get('/metrics')).text())
        .split('\n')
        .find((line) => line.startsWith(`cellflow_${series} `))
        ?.split(' ')
        .at(-1),
    );

  await eventually(async () => (await metric('deliveries_total{color="a \\"b\\".c"}')) > 1);
  await cellflow('kill', run, '2-0');
  await eventually(async () => (await metric('cells_down')) === 1);
  await eventually(async () => (await metric('wait_rounds_total{color="a \\"b\\".c"}')) > 20);
  for (const series of ['rounds_total', 'round_seconds_count', 'retries_total'])
    expect(await metric(series)).toBeGreaterThan(0);
  expect(await metric('dropped_messages_total')).toBeGreaterThanOrEqual(0);
  expect(await (await get('/health')).json()).toMatchObject({ healthy: true, down: ['2-0'] });

  process.kill((await processesOf(run)).coordinator, 'SIGSTOP');
  expect((await Promise.all([get('/health'), get('/metrics')])).map(({ status }) => status)).toEqual([503, 503]);
});
