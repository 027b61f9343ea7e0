import type { CellId } from '@cellflow/geometry';
import type { Report } from '../wire/messages.ts';

/** What one coordinator process has counted since it started. It goes on through a stepping down. */
export class Counters {
  retries = 0;
  dropped = 0;
  readonly #latest = new Map<CellId, number>();
  #latestStray = 0;

  /** Each takeover reads the journal's strays again, back to its latest checkpoint. */
  journalDropped(sequences: readonly number[]): void {
    this.dropped += sequences.filter((sequence) => sequence > this.#latestStray).length;
    this.#latestStray = sequences.at(-1) ?? this.#latestStray;
  }

  /** A cell reports a running count, since any one report may be lost. A lower one is from a new process. */
  cellDropped(cell: CellId, { dropped }: Pick<Report, 'dropped'>): void {
    const before = this.#latest.get(cell) ?? 0;
    if (dropped === before) return;
    this.dropped += dropped > before ? dropped - before : dropped;
    this.#latest.set(cell, dropped);
  }
}
