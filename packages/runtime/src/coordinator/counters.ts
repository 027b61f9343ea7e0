import type { CellId } from '@cellflow/geometry';
import type { Report } from '../wire/messages.ts';

type Drops = Pick<Report, 'dropped' | 'malformed'>;

/** Totals since the coordinator's process started. They are kept when it steps down and takes over again. */
export class Counters {
  retries = 0;
  dropped = 0;
  /** The dropped messages that were malformed or from another run. The others were late or repeated. */
  malformed = 0;
  /** The counts in each cell's latest report. */
  readonly #dropsByCell = new Map<CellId, Drops>();
  #lastInvalidSequence = 0;

  countMalformed(count = 1): void {
    this.dropped += count;
    this.malformed += count;
  }

  /** Each takeover rereads the journal from its latest checkpoint, so entries that were already counted are skipped. */
  countInvalidEntries(sequences: readonly number[]): void {
    this.countMalformed(sequences.filter((sequence) => sequence > this.#lastInvalidSequence).length);
    this.#lastInvalidSequence = sequences.at(-1) ?? this.#lastInvalidSequence;
  }

  /** A cell reports a running total, because any one report may be lost. A lower total comes from a new process. */
  countDropsAtCell(cell: CellId, { dropped, malformed = 0 }: Drops): void {
    const before = this.#dropsByCell.get(cell);
    if (dropped === (before?.dropped ?? 0)) return;
    const counted = before && dropped > before.dropped ? before : { dropped: 0 };
    this.dropped += dropped - counted.dropped;
    this.malformed += Math.max(0, malformed - (counted.malformed ?? 0));
    this.#dropsByCell.set(cell, { dropped, malformed });
  }
}
