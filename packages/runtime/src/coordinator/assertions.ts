/**
 * Conditions that the coordinator relies on. They concern only what it computed itself, so no message can break one.
 */
import { assert } from '@cellflow/base';
import type { JournalEntry } from '../journal/entries.ts';
import type { JournalState } from '../journal/journal-state.ts';
import type { AttemptPlan } from './round-attempt.ts';

/** Checks a plan before its ticks are sent. */
export function assertValidPlan({ events, membershipChange, ticks }: AttemptPlan, { members }: JournalState): void {
  const { joining, duplicates } = membershipChange;
  const failing = new Set(events.fail);
  for (const cell of events.recover) assert(!failing.has(cell), 'no cell both fails and recovers in one round');
  for (const cell of joining.keys()) assert(ticks.has(cell), 'every joining cell is ticked');
  for (const cell of duplicates.keys()) assert(ticks.has(cell), 'every cell with a duplicate process is ticked');
  for (const [cell, { incarnation }] of ticks) {
    const liveIncarnation = joining.get(cell) ?? members.incarnationOf(cell);
    assert(!failing.has(cell) && incarnation === liveIncarnation, 'ticks go only to live cells');
  }
}

/** Checks a committed entry before it is applied to the journal state. */
export function assertEntryFollows(entry: JournalEntry, { epoch, gridState }: JournalState): void {
  if (entry.type === 'takeover') assert(entry.epoch === epoch + 1, 'a takeover starts the next epoch');
  else assert(entry.epoch === epoch, 'the committed entry is for the current epoch');
  if (entry.type === 'round') {
    assert(entry.record.round === gridState.round + 1, 'the committed entry is for the next round');
  }
}
