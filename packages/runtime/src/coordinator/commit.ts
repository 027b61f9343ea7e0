import { assert } from '@cellflow/base';
import type { JournalEntry } from '../journal/entries.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';

const READ_RETRY_DELAY_MS = 100;

/**
 * Commits one journal entry with a conditional append, or finds that this coordinator is fenced. A round commits at
 * the moment the journal accepts its entry.
 *
 * An append that timed out may have succeeded, or may still succeed, so the entry is never withdrawn or changed.
 * Instead the entry's sequence number is read back, and the append is repeated if nothing is stored there.
 */
export class Commit {
  readonly entry: JournalEntry;
  /** The append succeeds only if this is still the journal's last sequence number. */
  readonly #after: number;
  /** At most one request is outstanding at a time. */
  #awaiting: 'appendResult' | 'readResult' | 'timer' | null = null;
  #conflicted = false;

  constructor(entry: JournalEntry, after: number) {
    this.entry = entry;
    this.#after = after;
  }

  append(): CoordinatorEffect {
    this.#awaiting = 'appendResult';
    return { type: 'append', entry: this.entry, after: this.#after };
  }

  /** Returns the outcome once it is known, and until then the effects to run. */
  handle(event: CoordinatorEvent): 'committed' | 'fenced' | CoordinatorEffect[] {
    switch (event.type) {
      case 'appendResult':
        assert(this.#awaiting === 'appendResult', 'an append result answers an outstanding append');
        // Even a conflict needs a read, because it may be with an earlier copy of this same entry.
        this.#conflicted = event.outcome === 'conflict';
        return event.outcome === 'appended' ? 'committed' : [this.#read()];
      case 'readResult':
        assert(this.#awaiting === 'readResult', 'a read result answers an outstanding read');
        if (event.writer === 'indeterminate') {
          this.#awaiting = 'timer';
          return [{ type: 'setTimer', afterMs: READ_RETRY_DELAY_MS }];
        }
        if (event.writer === 'none' && !this.#conflicted) return [this.append()];
        return event.writer === this.entry.writer ? 'committed' : 'fenced';
      case 'timer':
        // A timer that was set in an earlier phase may still fire.
        return this.#awaiting === 'timer' ? [this.#read()] : [];
      default:
        return [];
    }
  }

  #read(): CoordinatorEffect {
    this.#awaiting = 'readResult';
    return { type: 'read', sequence: this.#after + 1 };
  }
}
