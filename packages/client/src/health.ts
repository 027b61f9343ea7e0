import { at } from '@cellflow/base';
import type { Problem, Status } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';

/** Well above the time that the coordinator takes to declare a frozen cell dead. */
const STALLED_AFTER_MS = 15_000;

/** A grid is healthy while it commits rounds and stores its deliveries. Dead cells and jams do not make it unhealthy. */
export function isHealthy(status: Status | null): boolean {
  if (status === null || status.problems.length > 0) return false;
  return status.round > 0 && status.sinceRoundMs < status.periodMs + STALLED_AFTER_MS;
}

export interface NamedProblem extends Omit<Problem, 'cells'> {
  readonly cells: readonly string[];
}

export interface NamedStatus extends Omit<Status, 'epoch' | 'sinceRoundMs' | 'periodMs' | 'down' | 'problems'> {
  readonly healthy: boolean;
  readonly cells: number;
  readonly down: readonly string[];
  readonly problems: readonly NamedProblem[];
}

/** The status as it is shown to users, with cell names in place of ids. */
export function namedStatus(status: Status, { floor }: Scenario): NamedStatus {
  const { round, onGrid, delivered, waitingItems, jammed, retries, dropped } = status;
  const namesOf = (cells: readonly number[]): string[] => cells.map((cell) => at(floor.cells, cell).name);
  return {
    healthy: isHealthy(status),
    round,
    cells: floor.cells.length,
    down: namesOf(status.down),
    onGrid,
    delivered,
    waitingItems,
    jammed,
    retries,
    dropped,
    problems: status.problems.map((problem) => ({ ...problem, cells: namesOf(problem.cells) })),
  };
}
