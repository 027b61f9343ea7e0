import type { RoundRecord } from '@cellflow/history';
import { type JournalEntry, JournalState } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';

/** The header has sequence number 1, and is left out here. */
const FIRST = 2;

/** The journal as a list, with JetStream's conditional append. */
export class MemoryJournal {
  readonly entries: JournalEntry[] = [];
  readonly records: RoundRecord[] = [];

  get lastSequence(): number {
    return this.entries.length + FIRST - 1;
  }

  append(entry: JournalEntry, after: number): 'appended' | 'conflict' {
    if (after !== this.lastSequence) return 'conflict';
    this.entries.push(entry);
    if (entry.type === 'round') this.records.push(entry.record);
    return 'appended';
  }

  writerAt(sequence: number): number | 'none' {
    return this.entries[sequence - FIRST]?.writer ?? 'none';
  }

  /** As a starting coordinator reads it: from the latest checkpoint. */
  recover(scenario: Scenario): JournalState {
    const journalState = new JournalState(scenario);
    const first = Math.max(
      0,
      this.entries.findLastIndex(({ type }) => type === 'checkpoint'),
    );
    this.entries.slice(first).forEach((entry, index) => journalState.apply(entry, FIRST + first + index));
    return journalState;
  }
}
