// Builds an earlier commit, and runs the same commands with it and with this checkout, in turns. Their digests must be equal.
//   npm run bench -- release WAREHOUSE.map BERLIN.map [--commit HASH] [--repeats N] [--only sim,start] [--view]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { installedPath } from '@cellflow/installation';
import { findServer } from '../../packages/launcher/src/server-places.ts';
import { scenFileOf } from './compare/maps.ts';
import { mapWithFlows, median, print, pssMegabytes } from './measure.ts';

const DEFAULT_GRID_ROUNDS = 600;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    commit: { type: 'string', default: '20b59cc' },
    repeats: { type: 'string', default: '3' },
    only: { type: 'string' },
    view: { type: 'boolean', default: false },
  },
});
if (positionals.length !== 2) throw new Error('Name two Moving AI maps: the warehouse, and then Berlin.');
const [warehouse, berlin] = positionals.map((path) => resolve(path));
const server = findServer();

/** Returns the folder of the build. It is kept for later runs, and lies outside the checkout so that it shares no package. */
function buildCommit(commit: string): string {
  const git = (...args: string[]) => execFileSync('git', args, { cwd: installedPath(), maxBuffer: Infinity });
  const hash = git('rev-parse', '--verify', '--end-of-options', `${commit}^{commit}`).toString().trim();
  const folder = join(tmpdir(), `cellflow-build-${hash}`);
  if (existsSync(join(folder, 'dist', 'cli.js'))) return folder;
  mkdirSync(folder, { recursive: true });
  execFileSync('tar', ['-x', '-C', folder], { input: git('archive', hash) });
  execFileSync('npm', ['ci'], { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  return folder;
}

interface Sample {
  readonly value: number;
  /** Absent if the run does not stop in a given round. */
  readonly digest?: string;
}

/** Starts a command of a build. Both builds get the same NATS server. */
function start(build: string, args: readonly string[]) {
  const env = { ...process.env, CELLFLOW_NATS_BINARY: server };
  const startedMs = performance.now();
  const child = spawn(process.execPath, [join(build, 'bin', 'cellflow.js'), ...args, '--json'], { env });
  let [log, startSeconds] = ['', NaN];
  child.stderr.on('data', (chunk) => {
    log += chunk;
    if (Number.isNaN(startSeconds) && log.includes('Running after'))
      startSeconds = (performance.now() - startedMs) / 1000;
  });
  const ended = Promise.all([text(child.stdout), once(child, 'close')]).then(([output, [code]]) => {
    if (code !== 0) throw new Error(`\`${args.join(' ')}\` failed in ${build}:\n${log}`);
    return { ...JSON.parse(output), startSeconds };
  });
  return { child, ended };
}

const flowsOf = (map: string) => [map, '--scen', scenFileOf(map), '--take', '8', '--policy', 'platoon'];
const UP = ['up', '--period', '0', ...(options.view ? ['--port', '0'] : ['--no-view'])];

function inTwoProcesses(map: string): string[] {
  const cellsPerProcess = Math.ceil(mapWithFlows(map, 'platoon').floor.cells.length / 2);
  return [...UP, ...flowsOf(map), '--cells-per-process', String(cellsPerProcess)];
}

const paceOf = (args: readonly string[], rounds: number) => async (build: string) => {
  const { seconds, digest } = await start(build, [...args, '--rounds', String(rounds)]).ended;
  return { value: rounds / seconds, digest };
};

async function secondsToFirstRound(build: string): Promise<Sample> {
  const { startSeconds, digest } = await start(build, [...UP, '--rounds', '1']).ended;
  return { value: startSeconds, digest };
}

/** The median over the cells of the default grid, once it has run its rounds. */
async function memoryOfCell(build: string): Promise<Sample> {
  const run = mkdtempSync(join(tmpdir(), 'cellflow-bench-'));
  const { child, ended } = start(build, [...UP, '--no-trace', '--out', run]);
  try {
    const history = join(run, 'history.jsonl');
    const rounds = () => (existsSync(history) ? readFileSync(history, 'utf8').split('\n').length - 1 : 0);
    while (rounds() < DEFAULT_GRID_ROUNDS) await Promise.race([sleep(200), ended]);
    const pids = Object.entries(JSON.parse(readFileSync(join(run, 'processes.json'), 'utf8')));
    const cells = pids.filter(([name]) => name !== 'coordinator' && name !== 'nats');
    return { value: median(cells.map(([, pid]) => pssMegabytes(pid))) };
  } finally {
    child.kill('SIGINT');
    await ended.finally(() => rmSync(run, { recursive: true }));
  }
}

const PACE = 'rounds a second';
const MEASURES: Record<string, [label: string, unit: string, measure: (build: string) => Promise<Sample>]> = {
  sim: ['sim, the warehouse, 2,500 rounds', PACE, paceOf(['sim', ...flowsOf(warehouse)], 2500)],
  warehouse: ['up, the warehouse, 1,000 rounds', PACE, paceOf(inTwoProcesses(warehouse), 1000)],
  berlin: ['up, Berlin, 300 rounds', PACE, paceOf(inTwoProcesses(berlin), 300)],
  default: [`up, the default grid, ${DEFAULT_GRID_ROUNDS} rounds`, PACE, paceOf(UP, DEFAULT_GRID_ROUNDS)],
  start: ['up, the default grid, to its first round', 's', secondsToFirstRound],
  memory: ["Memory of a cell's process", 'MB PSS', memoryOfCell],
};

const names = options.only?.split(',') ?? Object.keys(MEASURES);
const unknown = names.find((name) => !(name in MEASURES));
if (unknown) throw new Error(`No measure is named ${unknown}. There are: ${Object.keys(MEASURES).join(', ')}.`);
const builds = [buildCommit(options.commit), installedPath()];
for (const name of names) {
  const [label, unit, measure] = MEASURES[name];
  const samples: Sample[][] = builds.map(() => []);
  for (let repeat = 0; repeat < Number(options.repeats); repeat++)
    for (const [index, build] of builds.entries()) samples[index].push(await measure(build));
  if (new Set(samples.flat().map(({ digest }) => digest)).size > 1) throw new Error(`${label}: the digests differ.`);
  const [earlier, current] = samples.map((some) => median(some.map(({ value }) => value)));
  print(label, current, unit, earlier, options.commit);
}
