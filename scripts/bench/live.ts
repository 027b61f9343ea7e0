// Compares 64 cell processes with a baseline of 64 processes that only exchange messages, on the same server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { LiveGrid } from '@cellflow/launcher';
import { connectOrExplain, toMsgpack } from '@cellflow/runtime';
import { loadScenario } from '@cellflow/scenario';
import { PrivateServer } from '../../packages/launcher/src/private-server.ts';
import { bundle, forNode } from '../bundle.js';
import { median, print, pssMegabytes, roundsPerSecond, type Until, withLiveGrid } from './measure.ts';

const SECONDS = 15;
const WARMUP_ROUNDS = 300;

async function measureBaseline(folder, address, { floor }) {
  await bundle({
    ...forNode,
    entryPoints: [join(import.meta.dirname, 'bare-cell.ts')],
    outdir: folder,
    outExtension: { '.js': '.mjs' },
  });
  const bus = await connectOrExplain(address, { name: 'baseline', wait: false });
  const journal = bus.stream('bare');
  await journal.create('bare.journal', { replicas: 1 });
  let [reports, whenAllReported] = [0, () => {}];
  bus.subscribe('bare.report', () => ++reports % floor.cells.length === 0 && whenAllReported());
  const allReported = () => new Promise((resolve) => (whenAllReported = resolve));
  await bus.flush();

  let round = 0;
  const step = async () => {
    bus.publish('bare.tick', toMsgpack({ round: ++round }));
    await allReported();
    await journal.append('bare.journal', toMsgpack({ round }), round - 1);
  };
  const startedMs = performance.now();
  const children = floor.cells.map(({ neighbors }, id) => {
    const env = {
      ...process.env,
      BARE_CELL: JSON.stringify({ id, neighbors: neighbors.map((other) => other.id), address }),
    };
    return spawn(process.execPath, [join(folder, 'bare-cell.mjs')], { env, stdio: 'inherit' });
  });
  try {
    await allReported();
    await step();
    const startSeconds = (performance.now() - startedMs) / 1000;
    while (round < WARMUP_ROUNDS) await step();
    const measuredFromMs = performance.now();
    while (performance.now() - measuredFromMs < 1000 * SECONDS) await step();
    const rate = (1000 * (round - WARMUP_ROUNDS)) / (performance.now() - measuredFromMs);
    return { startSeconds, rate, megabytes: median(children.map(({ pid }) => pssMegabytes(pid))) };
  } finally {
    await Promise.all(children.map((child) => child.kill('SIGKILL') && once(child, 'exit')));
    await bus.close();
  }
}

function measureCellflow(name, address) {
  const startedMs = performance.now();
  const scenario = loadScenario(`examples/${name}.yaml`);
  const measure = async (grid: LiveGrid, until: Until) => {
    await until(({ round }) => round > 0);
    const startSeconds = (performance.now() - startedMs) / 1000;
    await until(({ round }) => round > WARMUP_ROUNDS);
    const rate = await roundsPerSecond(grid, until, SECONDS);
    const sizes = scenario.floor.cells.map((cell) => pssMegabytes(grid.pids()[cell.name]));
    return { startSeconds, rate, megabytes: median(sizes), maxMegabytes: Math.max(...sizes) };
  };
  return withLiveGrid(scenario, measure, { address, grid: name });
}

const folder = mkdtempSync(join(tmpdir(), 'cellflow-bench-'));
const server = new PrivateServer({
  isFailing: () => false,
  folder,
  log: 2,
  sync: false,
  onExit() {},
  onRestart() {},
  onFailure: console.error,
});
try {
  const address = await server.start();
  const baseline = await measureBaseline(folder, address, loadScenario('examples/lane.yaml'));
  const [lane, crossing] = [await measureCellflow('lane', address), await measureCellflow('crossing', address)];
  print('One lane', lane.rate, 'rounds a second', baseline.rate);
  print('Two crossing flows, paper', crossing.rate, 'rounds a second', baseline.rate);
  print('Memory of the median cell', crossing.megabytes, 'MB PSS', baseline.megabytes);
  print('Memory of the busiest cell', crossing.maxMegabytes, 'MB PSS', baseline.megabytes);
  print('Start, to the first round', crossing.startSeconds, 's', baseline.startSeconds);
} finally {
  await server.stop();
  rmSync(folder, { recursive: true });
}
