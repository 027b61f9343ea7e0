import type { RemoteGrid } from '@cellflow/client';
import type { RoundRecord } from '@cellflow/history';
import { Journal, JournalTailer, poll, runIdOf } from '@cellflow/runtime';
import { InputError, type Scenario } from '@cellflow/scenario';

export interface JournalRecordsOptions {
  readonly grid: RemoteGrid;
  readonly gridName: string;
  readonly scenario: Scenario;
  readonly afterRound: number;
  /** Aborting it makes the iteration throw. */
  readonly signal: AbortSignal;
  /** Called after each poll, with whether the journal was read to its end. Return false to stop. */
  readonly shouldContinue: (caughtUp: boolean) => Promise<boolean>;
}

/**
 * Checks that the journal holds the run being watched, up to `afterRound` at least. A server may restart without its
 * store, and another run may then have started on it.
 */
async function openTailer(
  { grid, gridName, scenario }: JournalRecordsOptions,
  afterRound: number,
): Promise<JournalTailer> {
  const journal = await Journal.find(grid.bus, gridName);
  if (!journal) throw new Error('The journal is not there yet.');
  const isSameRun =
    runIdOf(journal.scenario) === runIdOf(scenario) && (await journal.recover()).gridState.round >= afterRound;
  if (isSameRun) return new JournalTailer(journal.withLoadedPolicy(scenario.loadedPolicy), afterRound);
  throw new InputError(
    `The server now holds another run than the one watched up to round ${afterRound}. Start again, with an empty folder ` +
      'for --out; under Compose, `docker compose down --volumes` empties it.',
  );
}

/**
 * Yields a journal's rounds as they are committed, each once. After every reconnect it checks that the run is the same.
 */
export async function* journalRecords(options: JournalRecordsOptions): AsyncGenerator<RoundRecord> {
  const { grid, signal } = options;
  let round = options.afterRound;
  let tailer: JournalTailer | null = null;
  let closedBy: Error | null = null;
  const stopListening = grid.bus.onReconnect(() => (tailer = null));
  void grid.bus.closed.then((cause) => (closedBy = cause));

  async function* readNew(): AsyncGenerator<RoundRecord> {
    tailer ??= await openTailer(options, round);
    yield* tailer.readNew();
  }

  async function shouldContinue(caughtUp: boolean): Promise<boolean> {
    if (!(await options.shouldContinue(caughtUp))) return false;
    if (closedBy) throw new Error(`The server has closed the connection: ${closedBy.message}`);
    return true;
  }

  try {
    for await (const record of poll(readNew, { signal, shouldContinue })) {
      round = record.round;
      yield record;
    }
    signal.throwIfAborted();
  } finally {
    stopListening();
  }
}
