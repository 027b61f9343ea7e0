import { at } from '@cellflow/base';
import type { RoundRecord } from '@cellflow/history';
import { type JournalEntry, JournalState } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';

/** The sequence number of the first entry. Number 1 is the header, which this journal does not store. */
const FIRST_SEQUENCE = 2;

/**
 * An in-memory journal with the same conditional append as JetStream. As on a cluster, an entry can be proposed before
 * it is stored: it then makes other appends conflict, while reads do not see it.
 */
export class MemoryJournal {
  readonly entries: JournalEntry[] = [];
  readonly records: RoundRecord[] = [];
  /** The sequence number of each of `entries`. */
  readonly #sequences: number[] = [];
  #lastSequence = FIRST_SEQUENCE - 1;
  #proposed: JournalEntry | null = null;

  get lastSequence(): number {
    return this.#lastSequence;
  }

  append(entry: JournalEntry, after: number): 'appended' | 'conflict' {
    if (after !== this.lastSequence || this.#proposed) return 'conflict';
    this.entries.push(entry);
    this.#sequences.push(++this.#lastSequence);
    if (entry.type === 'round') this.records.push(entry.record);
    return 'appended';
  }

  /** Uses up a sequence number on a refused append, as NATS 2.9 does at an account's storage limit. */
  leaveGap(after: number): void {
    if (after === this.lastSequence && !this.#proposed) this.#lastSequence++;
  }

  /** Returns false if the append conflicts. Otherwise `settleProposal` must follow. */
  propose(entry: JournalEntry, after: number): boolean {
    if (after !== this.lastSequence || this.#proposed) return false;
    this.#proposed = entry;
    return true;
  }

  /** Stores the proposed entry, or discards it as a change of the cluster's leader may. */
  settleProposal(isStored: boolean): void {
    const entry = this.#proposed;
    this.#proposed = null;
    if (entry && isStored) this.append(entry, this.lastSequence);
  }

  /** The writer of the first entry from this sequence number on. */
  writerAt(sequence: number): number | 'none' {
    return this.entries[this.#sequences.findIndex((stored) => stored >= sequence)]?.writer ?? 'none';
  }

  /** Rebuilds the journal state from the latest checkpoint onward, as a starting coordinator does. */
  recover(scenario: Scenario): JournalState {
    const journalState = new JournalState(scenario);
    const first = Math.max(
      0,
      this.entries.findLastIndex(({ type }) => type === 'checkpoint'),
    );
    this.entries.slice(first).forEach((entry, index) => journalState.apply(entry, at(this.#sequences, first + index)));
    return journalState;
  }
}
