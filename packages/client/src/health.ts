import { at } from '@cellflow/base';
import type { Status } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';

/** Well above the wait for a frozen cell. */
const STALLED_AFTER_MS = 15_000;

/** Healthy means that rounds are being committed. Dead cells and jams are the traffic's trouble, and not the grid's. */
export function isHealthy(status: Status | null): boolean {
  return status !== null && status.round > 0 && status.sinceRoundMs < status.periodMs + STALLED_AFTER_MS;
}

export interface NamedStatus extends Omit<Status, 'epoch' | 'sinceRoundMs' | 'periodMs' | 'down'> {
  readonly healthy: boolean;
  readonly cells: number;
  readonly down: readonly string[];
}

/** The status as users get it. */
export function namedStatus(status: Status, { floor }: Scenario): NamedStatus {
  const { round, onGrid, delivered, waitingItems, jammed, retries, dropped } = status;
  const down = status.down.map((cell) => at(floor.cells, cell).name);
  return {
    healthy: isHealthy(status),
    round,
    cells: floor.cells.length,
    down,
    onGrid,
    delivered,
    waitingItems,
    jammed,
    retries,
    dropped,
  };
}
