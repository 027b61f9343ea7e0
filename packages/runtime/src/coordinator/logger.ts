import { at } from '@cellflow/base';
import { DeadlockDetector } from '@cellflow/diagnosis';
import type { CellId } from '@cellflow/geometry';
import type { GridState, RoundRecord } from '@cellflow/history';
import type { Log } from '../log.ts';

const PROGRESS_EVERY_MS = 10_000;
const MAX_NAMED = 8;

/** One line for each thing that happened to cells before a round. */
export function describeEvents({ round, events }: RoundRecord, { scenario }: GridState): string[] {
  const tell = (cells: readonly CellId[], what: string): string[] => {
    const names = cells.map((cell) => at(scenario.floor.cells, cell).name);
    const who = cells.length > MAX_NAMED ? `${cells.length} cells` : names.join(', ');
    return cells.length === 0 ? [] : [`round ${round}: ${who} ${what}`];
  };
  return [
    ...tell(events.fail, 'found dead'),
    ...tell(events.recover, 'rejoined'),
    ...tell(events.scramble, 'scrambled'),
  ];
}

/** The coordinator's log: every fault, and a line of progress now and then. */
export class CoordinatorLogger {
  readonly #log: Log;
  readonly #deadlocks = new DeadlockDetector();
  #delivered = 0;
  #progressMs = performance.now();
  #complained = false;

  constructor(log: Log) {
    this.#log = log;
  }

  takingOver({ round, scenario }: GridState): void {
    this.#log.info(round === 0 ? `waiting for ${scenario.floor.cells.length} cells` : `resuming after round ${round}`);
  }

  committed(record: RoundRecord, gridState: GridState): void {
    const { round } = record;
    if (this.#complained) this.#log.info({ round }, 'the journal is back');
    this.#complained = false;
    if (round === 1) this.#log.info({ round }, 'round 1: the grid is running');
    for (const line of describeEvents(record, gridState)) this.#log.info({ round }, line);
    for (const line of this.#deadlocks.poll(gridState)) this.#log.warn({ round }, line);

    for (const { delivered } of record.changes) this.#delivered += delivered.length;
    const seconds = (performance.now() - this.#progressMs) / 1000;
    if (seconds * 1000 < PROGRESS_EVERY_MS) return;
    const state = gridState.jammed ? '; the traffic is jammed' : '';
    this.#log.info(
      { round },
      `round ${round}: ${this.#delivered} delivered in the last ${seconds.toFixed(0)} s, ${gridState.onGrid} on the grid, ${gridState.down.size} cells down${state}`,
    );
    this.#delivered = 0;
    this.#progressMs = performance.now();
  }

  journalFailed({ message }: Error): void {
    if (!this.#complained) this.#log.warn(`the journal does not answer (${message}); trying until it does`);
    this.#complained = true;
  }

  finished({ round }: GridState): void {
    this.#log.info({ round }, `the run ended after round ${round}`);
  }
}
