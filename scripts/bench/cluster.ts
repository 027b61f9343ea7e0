// Measures how long rounds pause when one of three servers, or the active coordinator, is killed under traffic.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RemoteGrid } from '@cellflow/client';
import { retry } from '@cellflow/runtime';
import { Audit } from '@cellflow/simulator';
import { findServer } from '../../packages/launcher/src/server-places.ts';
import { print } from './measure.ts';

const WATCH_MS = 15_000;
const folder = mkdtempSync(join(tmpdir(), 'cellflow-bench-'));
const children = new Set();

function start(program, args) {
  const child = spawn(program, args.map(String), { stdio: ['ignore', 'ignore', 'pipe'] });
  child.log = '';
  child.stderr.on('data', (text) => (child.log += text));
  children.add(child.on('exit', () => children.delete(child)));
  return child;
}

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const addresses = servers.map((server) => `127.0.0.1:${server.address().port}`);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return addresses;
}

const addresses = await freePorts(6);
const [servers, routes] = [addresses.slice(0, 3), addresses.slice(3).map((address) => `nats://${address}`)];
const startServer = (index) =>
  start(findServer(), [
    ...[
      '-js',
      '-sd',
      join(folder, `${index}`),
      '-n',
      `server-${index}`,
      '-a',
      '127.0.0.1',
      '-p',
      servers[index].split(':')[1],
    ],
    ...['--cluster_name', 'bench', '--cluster', routes[index], '--routes', routes.join(',')],
  ]);
const cellflow = (...args) =>
  start(process.execPath, [
    'bin/cellflow.js',
    ...args,
    '--scenario',
    'examples/crossing.yaml',
    '--policy',
    'platoon',
    '--nats',
    servers.join(','),
  ]);

try {
  const running = [0, 1, 2].map(startServer);
  const coordinators = [0, 1].map(() => cellflow('coordinator', '--replicas', 3, '--period', 20));
  for (const part of [1, 2, 3, 4]) cellflow('cell', '--part', `${part}/4`);
  while (!running[0].log.includes('Server is ready')) await sleep(50);
  const grid = await RemoteGrid.connect({ address: { servers }, grid: 'main' });
  const journal = await grid.awaitJournal(60_000);

  const longestGapMs = async (act) => {
    const { round: first } = await retry(async () => (await journal.recover()).gridState);
    const startedMs = performance.now();
    await act();
    let [latest, latestMs, longest] = [first, startedMs, 0];
    while (performance.now() - startedMs < WATCH_MS || performance.now() - latestMs > 1000) {
      const status = await grid.askCoordinator({ command: 'status' });
      if (status && status.round > latest) {
        const committedMs = performance.now() - status.sinceRoundMs;
        longest = Math.max(longest, committedMs - latestMs);
        [latest, latestMs] = [status.round, committedMs];
      }
      await sleep(10);
    }
    return longest;
  };
  while (!((await grid.askCoordinator({ command: 'status' }))?.round > 100)) await sleep(100);
  const baselineMs = await longestGapMs(() => {});
  for (const index of [0, 1, 2]) {
    print(
      `Server ${index + 1} killed`,
      await longestGapMs(() => running[index].kill('SIGKILL')),
      'ms pause',
      baselineMs,
      'the longest round without a kill',
    );
    await longestGapMs(() => (running[index] = startServer(index)));
  }
  const active = coordinators.toSorted(
    (a, b) => b.log.lastIndexOf('delivered in the last') - a.log.lastIndexOf('delivered in the last'),
  )[0];
  print(
    'The active coordinator killed',
    await longestGapMs(() => active.kill('SIGKILL')),
    'ms pause',
    baselineMs,
    'the longest round without a kill',
  );

  const { runChecker, divergence } = await Audit.of(journal);
  await grid.close();
  const deaths = coordinators.flatMap(({ log }) => log.match(/found dead/g) ?? []).length;
  console.log(
    `  ${runChecker.gridState.round} rounds, ${runChecker.gridState.delivered} delivered, ${deaths} rounds with a false death`,
  );
  if (divergence || runChecker.summary().violations.length > 0)
    throw new Error('The run violates an invariant or differs from its replay.');
} finally {
  await Promise.all([...children].map((child) => child.kill('SIGKILL') && once(child, 'exit')));
  rmSync(folder, { recursive: true });
}
