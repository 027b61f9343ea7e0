import { assert } from '@cellflow/base';
import { backoffMs } from '../backoff.ts';
import type { JournalEntry } from '../journal/entries.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';

/**
 * Commits one journal entry with a conditional append, or finds that this coordinator is fenced. A round commits at
 * the moment the journal accepts its entry.
 *
 * An append that failed may have succeeded, or may still succeed, so the entry is never withdrawn or changed. Instead
 * its sequence number is read back, and only what is stored there decides the outcome. Even a conflict decides
 * nothing: it may be with an earlier copy of this entry, or with one that a cluster has proposed and will never store.
 */
export class Commit {
  readonly entry: JournalEntry;
  /** The append succeeds only if this is still the journal's last sequence number. */
  #after: number;
  /** At most one request is outstanding at a time. */
  #awaiting: 'appendResult' | 'readResult' | 'timer' | null = null;
  #failures = 0;

  constructor(entry: JournalEntry, after: number) {
    this.entry = entry;
    this.#after = after;
  }

  /** The sequence number that the entry has once it is committed. */
  get sequence(): number {
    return this.#after + 1;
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
        if (event.outcome === 'appended') return 'committed';
        this.#awaiting = 'readResult';
        return [{ type: 'read', sequence: this.sequence }];
      case 'readResult':
        assert(this.#awaiting === 'readResult', 'a read result answers an outstanding read');
        if (typeof event.writer === 'number') return event.writer === this.entry.writer ? 'committed' : 'fenced';
        this.#after = event.emptyThrough ?? this.#after;
        this.#awaiting = 'timer';
        return [{ type: 'setTimer', afterMs: backoffMs(++this.#failures) }];
      case 'timer':
      case 'reconnected':
        // A timer that was set earlier may still fire.
        return this.#awaiting === 'timer' ? [this.append()] : [];
      default:
        return [];
    }
  }
}
