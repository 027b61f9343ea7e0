import { cellNames, describeProblem, TRAFFIC_IS_FREE, TrafficWatcher } from '@cellflow/diagnosis';
import type { CellId } from '@cellflow/geometry';
import type { GridState, RoundRecord } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import { describePace, type Pace } from '../journal/pace.ts';
import type { Log } from '../log.ts';
import type { CoordinatorEffect } from './events.ts';

const PROGRESS_INTERVAL_MS = 10_000;
/** Above this number, a log line counts the cells instead of naming them. */
const MAX_NAMED_CELLS = 8;

function nameCells(cells: readonly CellId[], scenario: Scenario): string {
  return cells.length > MAX_NAMED_CELLS ? `${cells.length} cells` : cellNames(scenario, cells);
}

/** Describes the faults and actions that preceded a round, with one line for each kind. The record must have been applied. */
export function describeEvents({ round, events }: RoundRecord, { scenario, latestRemoved }: GridState): string[] {
  const describe = (cells: readonly CellId[] | undefined, verb: string): string[] =>
    cells?.length ? [`${nameCells(cells, scenario)} ${verb}`] : [];
  return [
    ...describe(events.fail, 'found dead'),
    ...describe(events.recover, 'rejoined'),
    ...describe(events.scramble, 'scrambled'),
    ...describe(events.close, 'closed'),
    ...describe(events.open, 'opened'),
    ...describe(events.clear, `cleared, ${latestRemoved.length} removed`),
    ...(events.policy ? [`switched to policy ${events.policy.name}`] : []),
  ].map((text) => `round ${round}: ${text}`);
}

/** Writes the coordinator's log: every fault, action and traffic problem, and a periodic line of progress. */
export class CoordinatorLogger {
  readonly #log: Log;
  readonly #traffic = new TrafficWatcher();
  #deliveredSinceProgress = 0;
  #progressLoggedAtMs = performance.now();

  constructor(log: Log) {
    this.#log = log;
  }

  takingOver({ round, scenario }: GridState): void {
    this.#log.info(round === 0 ? `waiting for ${scenario.floor.cells.length} cells` : `resuming after round ${round}`);
  }

  committed(record: RoundRecord, gridState: GridState): void {
    const { round } = record;
    if (round === 1) this.#log.info({ round }, 'round 1: the grid is running');
    for (const line of describeEvents(record, gridState)) this.#log.info({ round }, line);
    const { raised, isOver } = this.#traffic.poll(record, gridState);
    for (const problem of raised) this.#log.warn({ round }, `round ${round}: ${describeProblem(problem)}`);
    if (isOver) this.#log.info({ round }, `round ${round}: ${TRAFFIC_IS_FREE}`);

    for (const { delivered } of record.changes) this.#deliveredSinceProgress += delivered.length;
    const seconds = (performance.now() - this.#progressLoggedAtMs) / 1000;
    if (seconds * 1000 < PROGRESS_INTERVAL_MS) return;
    const problems = this.#traffic.current.map(({ message }) => message);
    const suffix = problems.length > 0 ? `. ${problems.join(' ')}` : '';
    this.#log.info(
      { round },
      `round ${round}: ${this.#deliveredSinceProgress} delivered in the last ${seconds.toFixed(0)} s, ${gridState.onGrid} on the grid, ${gridState.down.size} cells down${suffix}`,
    );
    this.#deliveredSinceProgress = 0;
    this.#progressLoggedAtMs = performance.now();
  }

  paceChanged(pace: Pace, { round }: GridState): void {
    this.#log.info({ round }, `round ${round}: ${describePace(pace, round)}`);
  }

  /** A round that goes on failing is logged at its 1st, 2nd, 4th, 8th attempt, and so on. */
  attemptFailed({ attemptId, failure, late }: CoordinatorEffect & { type: 'attemptFailed' }, scenario: Scenario): void {
    const { round, attempt } = attemptId;
    if (!Number.isInteger(Math.log2(attempt))) return;
    const cause = failure === 'cellDied' ? 'a cell died' : 'a message was lost';
    this.#log.info(
      { round, attempt },
      `round ${round}: retrying after attempt ${attempt}, because ${cause}; no report from ${nameCells(late, scenario)}`,
    );
  }

  purgeFailed({ message }: Error): void {
    this.#log.warn(`old entries were not deleted from the journal. ${message}`);
  }

  finished({ round }: GridState): void {
    this.#log.info({ round }, `the run ended after round ${round}`);
  }
}
