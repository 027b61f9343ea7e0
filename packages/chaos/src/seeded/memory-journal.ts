import type { RoundRecord } from '@cellflow/history';
import { type JournalEntry, JournalState } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';

/** The sequence number of the first entry. Number 1 is the header, which this journal does not store. */
const FIRST_SEQUENCE = 2;

/** An in-memory journal with the same conditional append as JetStream. */
export class MemoryJournal {
  readonly entries: JournalEntry[] = [];
  readonly records: RoundRecord[] = [];

  get lastSequence(): number {
    return this.entries.length + FIRST_SEQUENCE - 1;
  }

  append(entry: JournalEntry, after: number): 'appended' | 'conflict' {
    if (after !== this.lastSequence) return 'conflict';
    this.entries.push(entry);
    if (entry.type === 'round') this.records.push(entry.record);
    return 'appended';
  }

  writerAt(sequence: number): number | 'none' {
    return this.entries[sequence - FIRST_SEQUENCE]?.writer ?? 'none';
  }

  /** Rebuilds the journal state from the latest checkpoint onward, as a starting coordinator does. */
  recover(scenario: Scenario): JournalState {
    const journalState = new JournalState(scenario);
    const first = Math.max(
      0,
      this.entries.findLastIndex(({ type }) => type === 'checkpoint'),
    );
    this.entries.slice(first).forEach((entry, index) => journalState.apply(entry, FIRST_SEQUENCE + first + index));
    return journalState;
  }
}
