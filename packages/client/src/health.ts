import { at } from '@cellflow/base';
import { isTrafficProblem, journalProblem, NO_COORDINATOR, type Problem, SILENT_SERVER } from '@cellflow/diagnosis';
import { isDenied, isPaused, ServerError, type Status } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import type { RemoteGrid } from './remote-grid.ts';

/** Well above the time that the coordinator takes to declare a frozen cell dead. */
const STALLED_AFTER_MS = 15_000;

/**
 * A grid is healthy while it commits rounds, or has been paused, and stores its deliveries. Dead cells and the problems of
 * its traffic do not make it unhealthy: restarting it would cure none of them.
 */
export function isHealthy(status: Status | null): boolean {
  if (status === null || !status.problems.every(isTrafficProblem)) return false;
  return (
    status.round > 0 && (isPaused(status, status.round) || status.sinceRoundMs < status.periodMs + STALLED_AFTER_MS)
  );
}

export interface NamedProblem extends Omit<Problem, 'cells'> {
  readonly cells: readonly string[];
}

type Counts = 'round' | 'periodMs' | 'onGrid' | 'delivered' | 'waitingItems' | 'retries' | 'dropped' | 'malformed';

export interface NamedStatus extends Pick<Status, Counts | 'jammed'> {
  readonly healthy: boolean;
  readonly paused: boolean;
  readonly policy: string;
  readonly cells: number;
  readonly down: readonly string[];
  readonly closed: readonly string[];
  readonly problems: readonly NamedProblem[];
}

const namesOf = ({ floor }: Scenario, cells: readonly number[]): string[] =>
  cells.map((cell) => at(floor.cells, cell).name);

export function namedProblems(problems: readonly Problem[], scenario: Scenario): NamedProblem[] {
  return problems.map((problem) => ({ ...problem, cells: namesOf(scenario, problem.cells) }));
}

/** The status as it is shown to users, with cell names in place of ids. */
export function namedStatus(status: Status, scenario: Scenario): NamedStatus {
  const { round, periodMs, onGrid, delivered, waitingItems, jammed, retries, dropped, malformed } = status;
  return {
    healthy: isHealthy(status),
    round,
    paused: isPaused(status, round),
    periodMs,
    policy: status.policy ?? scenario.policy,
    cells: scenario.floor.cells.length,
    down: namesOf(scenario, status.down),
    closed: namesOf(scenario, status.closed),
    onGrid,
    delivered,
    waitingItems,
    jammed,
    retries,
    dropped,
    malformed,
    problems: namedProblems(status.problems, scenario),
  };
}

/** The health of a grid whose coordinator does not answer. */
export interface Unanswered {
  readonly healthy: false;
  readonly problems: readonly NamedProblem[];
}

export function unanswered(problems: readonly Problem[]): Unanswered {
  return { healthy: false, problems: problems.map((problem) => ({ ...problem, cells: [] })) };
}

/** Call it on a connection that the server answers. The journal comes first, since it can block the coordinator. */
async function checkJournalAndCoordinator(grid: RemoteGrid): Promise<Status | Problem> {
  const failure: unknown = await grid.bus
    .stream(grid.subjects.stream)
    .info()
    .catch((error: unknown) => error);
  if (failure instanceof ServerError && !isDenied(failure)) return journalProblem(failure);
  return (await grid.askCoordinator({ command: 'status' })) ?? NO_COORDINATOR;
}

/**
 * Finds out why a request to the coordinator got no answer. Returns the status instead if one answers after all.
 *
 * On a full disk, NATS 2.9 stops reading from every connection that uses the journal. So the server counts as silent
 * only if it does not accept a new connection either.
 */
export async function investigateSilence(grid: RemoteGrid): Promise<Status | Problem> {
  if (await grid.isServerAnswering()) return checkJournalAndCoordinator(grid);
  const second = await grid.connectAgain();
  if (!second) return SILENT_SERVER;
  return checkJournalAndCoordinator(second).finally(() => second.close());
}

export const isProblem = (answer: Status | Problem): answer is Problem => 'kind' in answer;

/** The grid's status, or the problem that keeps its coordinator from answering. */
export async function statusOrProblem(grid: RemoteGrid): Promise<Status | Problem> {
  return (await grid.askCoordinator({ command: 'status' })) ?? investigateSilence(grid);
}
