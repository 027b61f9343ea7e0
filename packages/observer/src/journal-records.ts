import { setTimeout as sleep } from 'node:timers/promises';
import type { RemoteGrid } from '@cellflow/client';
import type { RoundRecord } from '@cellflow/history';
import { isPermanent, Journal, JournalTailer, POLL_EVERY_MS, runIdOf } from '@cellflow/runtime';
import { InputError, type Scenario } from '@cellflow/scenario';

export interface Following {
  readonly grid: RemoteGrid;
  readonly gridName: string;
  readonly scenario: Scenario;
  readonly afterRound: number;
  readonly signal: AbortSignal;
  /** Told after each look at the journal whether it was read to its end. Answers whether to go on. */
  readonly goesOn: (reached: boolean) => Promise<boolean>;
}

/** A server that has been away may come back without its store, and another run may have begun on it. */
async function resume({ grid, gridName, scenario }: Following, round: number): Promise<JournalTailer> {
  const journal = await Journal.find(grid.bus, gridName);
  if (!journal) throw new Error('The journal is not there yet.');
  const same = runIdOf(journal.scenario) === runIdOf(scenario) && (await journal.recover()).gridState.round >= round;
  if (same) return new JournalTailer(journal, round);
  throw new InputError(
    `The server now holds another run than the one watched up to round ${round}. Start again, with an empty folder ` +
      'for --out; under Compose, `docker compose down --volumes` empties it.',
  );
}

/** A journal's rounds as they are committed, each once, through restarts of its server. */
export async function* journalRecords(following: Following): AsyncGenerator<RoundRecord> {
  const { grid, signal, goesOn } = following;
  const link: { tailer: JournalTailer | null; closedBy: Error | null } = { tailer: null, closedBy: null };
  const stopListening = grid.bus.onReconnect(() => (link.tailer = null));
  void grid.bus.closed.then((cause) => (link.closedBy = cause));
  try {
    for (let round = following.afterRound, reached = false; ; reached = false) {
      try {
        link.tailer ??= await resume(following, round);
        for await (const record of link.tailer.fresh()) {
          round = record.round;
          yield record;
        }
        reached = true;
      } catch (error) {
        if (isPermanent(error)) throw error;
      }
      if (!(await goesOn(reached))) return;
      if (link.closedBy) throw new Error(`The server has closed the connection: ${link.closedBy.message}`);
      await sleep(POLL_EVERY_MS, null, { signal });
    }
  } finally {
    stopListening();
  }
}
