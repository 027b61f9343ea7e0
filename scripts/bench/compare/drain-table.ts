/** The table of waits and drains. Each entry has a figure for every policy. */
import type { PolicyName } from '@cellflow/scenario';
import type { FullLoadRun, RunSettings } from './full-load.ts';
import type { Workload } from './maps.ts';
import { sum } from './statistics.ts';
import { formatCount, formatDecimal, printHeader, printRow } from './table.ts';

const SEPARATOR = ' / ';

export function printDrainHeader(policies: readonly PolicyName[]): void {
  console.log(`\nEach entry is ${policies.map((policy) => `\`${policy}\``).join(SEPARATOR)}.`);
  printHeader(['Map', 'Flows', 'Crashes', 'Deliveries a round', 'Longest wait', 'Rounds to drain']);
}

function describeDrain({ left, drainRounds }: FullLoadRun, maxDrainRounds: number): string {
  if (left === 0) return formatCount(drainRounds);
  return drainRounds === maxDrainRounds
    ? `${formatCount(left)} left after ${formatCount(drainRounds)}`
    : `jam of ${formatCount(left)}`;
}

/** `runs` is in the order of the header's policies. */
export function printDrainRow({ map, scenario }: Workload, settings: RunSettings, runs: readonly FullLoadRun[]): void {
  const entry = (format: (run: FullLoadRun) => string): string => runs.map(format).join(SEPARATOR);
  printRow([
    map,
    scenario.colors.length,
    settings.crashes,
    entry((run) => formatDecimal(sum(run.deliveredByColor) / settings.rounds, 3)),
    entry((run) => formatCount(run.longestWait)),
    entry((run) => describeDrain(run, settings.maxDrainRounds)),
  ]);
}
