// What the benchmarks share.
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { createLiveFolder, LiveGrid } from '@cellflow/launcher';
import { loadScenario } from '@cellflow/scenario';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const shown = (value) => Number(value.toPrecision(3)).toLocaleString('en');

/** One line: a figure, and its ratio to the baseline if it has one. */
export function print(label, value, unit, baseline?, baselineLabel = 'baseline') {
  const beside = baseline === undefined ? '' : `${shown(value / baseline)}× ${baselineLabel} (${shown(baseline)})`;
  console.log(`  ${label.padEnd(46)}${`${shown(value)} ${unit}`.padEnd(24)}${beside}`.trimEnd());
}

/** The proportional set size, which counts shared pages once over all their users. Linux only. */
export function pssMegabytes(pid) {
  return Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))[1]) / 1024;
}

export function mapWithFlows(path, policy) {
  return loadScenario(path, { scen: path.replace(/\.map$/, '-random-1.scen'), take: 8, policy });
}

/** Runs a live grid flat out, with no viewer and no trace, for as long as `use` takes. */
export async function withLiveGrid(scenario, use, { timing = {}, ...options } = {}) {
  const folder = createLiveFolder(scenario, undefined, options.cellsPerProcess);
  const grid = new LiveGrid(folder, {
    stopCondition: { rounds: null, drain: false },
    timing: { periodMs: 0, ...timing },
    ...options,
  });
  const running = grid.run();
  const closing = new AbortController();
  grid.once('closing', () => closing.abort());
  const until = async (condition) => {
    while (!condition(grid.runChecker.gridState)) await once(grid, 'record', { signal: closing.signal });
  };
  try {
    await Promise.race([once(grid, 'connected'), running]);
    return await use(grid, until);
  } finally {
    grid.stop();
    await running.finally(() => rmSync(folder.path, { recursive: true }));
  }
}

/** Rounds a second from now, over at least this long. */
export async function roundsPerSecond(grid, until, seconds) {
  const [first, beganMs] = [grid.runChecker.gridState.round, performance.now()];
  await until(() => performance.now() - beganMs > 1000 * seconds);
  return (1000 * (grid.runChecker.gridState.round - first)) / (performance.now() - beganMs);
}
