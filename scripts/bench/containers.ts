// Measures the time from killing a busy cell's container to the commit of the first round without that cell.
// It needs a running Compose grid: CELLFLOW_NATS_TOKEN=… npm run bench -- containers [PROJECT]
import { execFileSync } from 'node:child_process';
import { RemoteGrid } from '@cellflow/client';
import { Random } from '@cellflow/random';
import { JournalTailer, parseAddress } from '@cellflow/runtime';
import { median, print } from './measure.ts';

const KILLS = 9;
const project = process.argv[2] ? ['--project-name', process.argv[2]] : [];
const docker = (...args) =>
  execFileSync('docker', args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] }).trim();

const grid = await RemoteGrid.connect({ address: parseAddress('127.0.0.1', process.env), grid: 'main' });
const journal = await grid.journal();
const { gridState } = await journal.recover();
const tailer = new JournalTailer(journal, gridState.round);
const until = async (condition) => {
  while (!condition()) for (const record of await tailer.batch()) gridState.apply(record);
};

const random = new Random(1);
const timesMs = [];
while (timesMs.length < KILLS) {
  const killAfterRound = (await grid.askCoordinator({ command: 'status' })).round + 20;
  await until(() => gridState.round > killAfterRound && gridState.down.size === 0 && gridState.occupied().length > 0);
  const victim = random.pick(gridState.occupied());
  const container = docker('compose', ...project, 'ps', '--quiet', `cell-${journal.scenario.floor.cells[victim].name}`);
  // Ask the cell's process to kill itself. `docker kill` would add Docker's own latency to the measurement.
  const killedMs = performance.now();
  await grid.crash(victim);
  await until(() => gridState.down.has(victim));
  timesMs.push(performance.now() - killedMs);
  docker('wait', container);
  docker('start', container);
}
const { periodMs } = await grid.askCoordinator({ command: 'status' });
await grid.close();
print(`Kill to the next commit, median of ${KILLS}`, median(timesMs), 'ms', periodMs || undefined, 'the period');
print('The worst of them', Math.max(...timesMs), 'ms');
