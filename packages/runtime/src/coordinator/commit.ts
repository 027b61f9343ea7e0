import type { JournalEntry } from '../journal/entries.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';

const READ_AGAIN_AFTER_MS = 100;

/**
 * Gets one entry into the journal, or learns that it never will be. An append that timed out may have landed, or may
 * still land, so the entry is never withdrawn or changed: its place is read, and if that is empty it is sent again.
 */
export class Commit {
  readonly entry: JournalEntry;
  readonly #after: number;
  #conflicted = false;
  #resting = false;

  constructor(entry: JournalEntry, after: number) {
    this.entry = entry;
    this.#after = after;
  }

  append(): CoordinatorEffect {
    return { type: 'append', entry: this.entry, after: this.#after };
  }

  handle(event: CoordinatorEvent): 'committed' | 'fenced' | CoordinatorEffect[] {
    const read: CoordinatorEffect = { type: 'read', sequence: this.#after + 1 };
    if (event.type === 'appended') {
      // A conflict may be with an earlier copy of this very entry.
      this.#conflicted = event.outcome === 'conflict';
      return event.outcome === 'appended' ? 'committed' : [read];
    }
    if (event.type === 'alarm' && this.#resting) {
      this.#resting = false;
      return [read];
    }
    if (event.type !== 'read') return [];
    if (event.writer === 'indeterminate') {
      this.#resting = true;
      return [{ type: 'alarm', afterMs: READ_AGAIN_AFTER_MS }];
    }
    if (event.writer === 'none' && !this.#conflicted) return [this.append()];
    return event.writer === this.entry.writer ? 'committed' : 'fenced';
  }
}
