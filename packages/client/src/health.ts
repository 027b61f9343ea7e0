import { at } from '@cellflow/base';
import type { Status } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';

/** Well above the time that the coordinator takes to declare a frozen cell dead. */
const STALLED_AFTER_MS = 15_000;

/** A grid is healthy while it commits rounds. Dead cells and jams do not make it unhealthy. */
export function isHealthy(status: Status | null): boolean {
  return status !== null && status.round > 0 && status.sinceRoundMs < status.periodMs + STALLED_AFTER_MS;
}

export interface NamedStatus extends Omit<Status, 'epoch' | 'sinceRoundMs' | 'periodMs' | 'down'> {
  readonly healthy: boolean;
  readonly cells: number;
  readonly down: readonly string[];
}

/** The status as it is shown to users, with cell names in place of ids. */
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
