// Runs a large square floor live in shards, under `weave` with one flow from corner to corner, and then simulates it.
//   npm run bench -- packed [--side 500] [--processes 2] [--rounds N]
import { parseArgs } from 'node:util';
import type { LiveGrid } from '@cellflow/launcher';
import { buildScenario } from '@cellflow/scenario';
import { simulate } from '@cellflow/simulator';
import { print, pssMegabytes, type Until, withLiveGrid } from './measure.ts';

const { values: options } = parseArgs({
  options: {
    side: { type: 'string', default: '500' },
    processes: { type: 'string', default: '2' },
    rounds: { type: 'string' },
  },
});
const side = Number(options.side);
/** A route spreads one hop in a round. */
const spreadRounds = 2 * side + 10;
const rounds = Number(options.rounds ?? 5 * spreadRounds);
if (rounds < spreadRounds + 500) throw new Error(`Give at least ${spreadRounds + 500} rounds.`);
const stopCondition = { rounds, drain: false };
const scenario = buildScenario({
  layout: { squares: { cols: side, rows: side } },
  policy: 'weave',
  entities: { speed: 0.2 },
  colors: { blue: { sources: [[0, 0]], targets: [[side - 1, side - 1]] } },
});

const startedMs = performance.now();
async function measure(grid: LiveGrid, until: Until) {
  const secondsTo = (target) =>
    until(({ round }) => round >= target).then(() => (performance.now() - startedMs) / 1000);
  const [first, spread] = [await secondsTo(1), await secondsTo(spreadRounds)];
  // Routes have just spread, so every cell has run.
  const megabytes = [...new Set([process.pid, ...Object.values(grid.pids())])].map(pssMegabytes);
  const last = await secondsTo(rounds);
  return { first, spread, last, megabytes, summary: grid.runChecker.summary() };
}
const cellsPerProcess = Math.ceil(side ** 2 / Number(options.processes));
const { first, spread, last, megabytes, summary } = await withLiveGrid(scenario, measure, {
  cellsPerProcess,
  stopCondition,
});

const simulatedAtMs = performance.now();
const { digest } = simulate(scenario, stopCondition);
const simulatedSeconds = (performance.now() - simulatedAtMs) / 1000;
if (digest !== summary.digest) throw new Error('The live run differs from the simulated one.');
const total = megabytes.reduce((sum, each) => sum + each);
print(`${side ** 2} cells: start to the first round`, first, 's');
print(`Rounds 1 to ${spreadRounds}, while routes spread`, spreadRounds / (spread - first), 'rounds a second');
print(`Rounds ${spreadRounds} to ${rounds}`, (rounds - spreadRounds) / (last - spread), 'rounds a second');
print(
  `The whole run, with ${summary.delivered.blue} of ${summary.placed} delivered`,
  last,
  's',
  simulatedSeconds,
  'the simulator',
);
print('Memory of all processes', total, 'MB PSS');
print('Memory of the largest process', Math.max(...megabytes), 'MB PSS');
