import type { Scenario } from '@cellflow/scenario';
import { DamagedJournalError } from './damage.ts';
import { BEFORE_ROUND_1, type EntryReader, FIRST_ENTRY, type Position } from './entry-reader.ts';
import { JournalState } from './journal-state.ts';

/** The sequence number of the latest checkpoint, or of the first entry if there is none. */
async function latestCheckpoint(reader: EntryReader): Promise<number> {
  return (await reader.latest('checkpoint'))?.sequence ?? FIRST_ENTRY;
}

/** The error for an entry, `found`, that does not hold the round after `previous`. */
async function explainGap(reader: EntryReader, previous: Position, found: Position): Promise<Error> {
  if (previous.round > 0 || !(await reader.isCompactedBefore(found))) return reader.outOfOrder(previous, found);
  const round = await reader.compactedRounds();
  return reader.damaged(`it has lost the checkpoint of round ${round}, and has no earlier one`, round);
}

async function applyEntries(reader: EntryReader, scenario: Scenario, start: number): Promise<JournalState> {
  const journalState = new JournalState(scenario);
  const compactedRounds = await reader.compactedRounds();
  let previous = BEFORE_ROUND_1;
  const soundRounds = (): number => previous.round || compactedRounds;
  for await (const { entry, sequence } of reader.entries(start, soundRounds)) {
    if (entry?.type === 'round' && entry.record.round !== previous.round + 1) {
      throw await explainGap(reader, previous, { round: entry.record.round, sequence });
    }
    try {
      if (entry) journalState.apply(entry, sequence);
      else journalState.skipInvalid(sequence);
    } catch (error) {
      throw reader.damaged(`entry ${sequence} does not fit the run (${(error as Error).message})`, soundRounds());
    }
    if (journalState.gridState.round > previous.round) previous = { round: journalState.gridState.round, sequence };
  }
  return journalState;
}

/** Rebuilds the state from the latest checkpoint and the entries after it. */
export async function recoverState(
  reader: EntryReader,
  scenario: Scenario,
  warn?: (text: string) => void,
): Promise<JournalState> {
  for (;;) {
    const start = await latestCheckpoint(reader);
    try {
      const journalState = await applyEntries(reader, scenario, start);
      await reader.checkEnd(journalState.sequence, journalState.gridState.round, warn);
      return journalState;
    } catch (error) {
      // An active coordinator may have purged these entries meanwhile, after a newer checkpoint.
      if (!(error instanceof DamagedJournalError) || (await latestCheckpoint(reader)) <= start) throw error;
    }
  }
}
