import type { CellId } from '@cellflow/geometry';
import type { Report } from '../wire/messages.ts';

/** Totals since the coordinator's process started. They are kept when it steps down and takes over again. */
export class Counters {
  retries = 0;
  dropped = 0;
  /** The count of dropped messages in each cell's latest report. */
  readonly #dropsByCell = new Map<CellId, number>();
  #lastInvalidSequence = 0;

  /** Each takeover rereads the journal from its latest checkpoint, so entries that were already counted are skipped. */
  countInvalidEntries(sequences: readonly number[]): void {
    this.dropped += sequences.filter((sequence) => sequence > this.#lastInvalidSequence).length;
    this.#lastInvalidSequence = sequences.at(-1) ?? this.#lastInvalidSequence;
  }

  /** A cell reports a running total, because any one report may be lost. A lower total comes from a new process. */
  countDropsAtCell(cell: CellId, { dropped }: Pick<Report, 'dropped'>): void {
    const before = this.#dropsByCell.get(cell) ?? 0;
    if (dropped === before) return;
    this.dropped += dropped > before ? dropped - before : dropped;
    this.#dropsByCell.set(cell, dropped);
  }
}
