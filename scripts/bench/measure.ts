// Helpers shared by the benchmarks.
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import type { GridState } from '@cellflow/history';
import { createLiveFolder, LiveGrid, type LiveGridOptions } from '@cellflow/launcher';
import { loadScenario, type Scenario } from '@cellflow/scenario';
import { scenFileOf } from './compare/maps.ts';

/** Waits until the condition holds, testing it after every committed round. */
export type Until = (condition: (gridState: GridState) => boolean) => Promise<void>;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const formatNumber = (value) => Number(value.toPrecision(3)).toLocaleString('en');

/** Prints one result, with its ratio to the baseline if there is one. */
export function print(label, value, unit, baseline?, baselineLabel = 'baseline') {
  const comparison =
    baseline === undefined ? '' : `${formatNumber(value / baseline)}× ${baselineLabel} (${formatNumber(baseline)})`;
  console.log(`  ${label.padEnd(46)}${`${formatNumber(value)} ${unit}`.padEnd(24)}${comparison}`.trimEnd());
}

/** The proportional set size (PSS), which divides each shared page among the processes that use it. Linux only. */
export function pssMegabytes(pid) {
  return Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))[1]) / 1024;
}

/** Loads a Moving AI map with the first 8 flows of the `-random-1.scen` file beside it. */
export function mapWithFlows(path, policy) {
  return loadScenario(path, { scen: scenFileOf(path), take: 8, policy });
}

/** Runs a live grid as fast as possible, with no viewer and no tracing, until `use` returns. */
export async function withLiveGrid<Result>(
  scenario: Scenario,
  use: (grid: LiveGrid, until: Until) => Promise<Result>,
  { timing = {}, ...options }: Partial<LiveGridOptions> = {},
): Promise<Result> {
  const folder = createLiveFolder(scenario, undefined, options.cellsPerProcess);
  const grid = new LiveGrid(folder, {
    stopCondition: { rounds: null, drain: false },
    timing: { periodMs: 0, ...timing },
    ...options,
  });
  const running = grid.run();
  const closing = new AbortController();
  grid.once('closing', () => closing.abort());
  const until: Until = async (condition) => {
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

/** Measures rounds per second, starting now, for at least the given time. */
export async function roundsPerSecond(grid: LiveGrid, until: Until, seconds: number) {
  const [first, startedMs] = [grid.runChecker.gridState.round, performance.now()];
  await until(() => performance.now() - startedMs > 1000 * seconds);
  return (1000 * (grid.runChecker.gridState.round - first)) / (performance.now() - startedMs);
}
