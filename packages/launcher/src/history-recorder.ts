import { setImmediate } from 'node:timers/promises';
import type { Frame } from '@cellflow/checker';
import { fullFolder, type Problem } from '@cellflow/diagnosis';
import { isCompacted, type RoundRecord, RunChecker, type RunFolder } from '@cellflow/history';
import { type Journal, JournalTailer, retry } from '@cellflow/runtime';
import { InputError } from '@cellflow/scenario';
import { recordsOf } from '@cellflow/simulator';
import { isDiskFull } from './full-disk.ts';

/** At the start and after `stop`, how long to retry a read while the server is unreachable. */
const READ_TIMEOUT_MS = 15_000;
/** How often the check of earlier rounds yields to the event loop. */
const YIELD_EVERY_ROUNDS = 200;

export type RecordListener = (record: RoundRecord, frame: Frame) => void;

/** Copies the journal's rounds into the run folder, and checks each one. The grid never waits for the recorder. */
export class HistoryRecorder {
  readonly runChecker: RunChecker;
  readonly #folder: RunFolder;
  readonly #onRecord: RecordListener;
  readonly #onProblems: (problems: readonly Problem[]) => void;
  readonly #stopping = new AbortController();
  #finalReadTimeoutMs = READ_TIMEOUT_MS;
  #following: Promise<void> | null = null;

  constructor(
    folder: RunFolder,
    onRecord: RecordListener,
    onProblems: (problems: readonly Problem[]) => void = () => undefined,
  ) {
    this.runChecker = new RunChecker(folder.scenario);
    this.#folder = folder;
    this.#onRecord = onRecord;
    this.#onProblems = onProblems;
  }

  /** Returns the journal's latest round, and rejects if the folder has more rounds than that. It replays nothing. */
  async resume(journal: Journal): Promise<number> {
    let recorded = 0;
    for await (const stored of this.#folder.stored()) recorded = isCompacted(stored) ? stored.through : stored.round;
    const { round } = (await retry(() => journal.recover(), { timeoutMs: READ_TIMEOUT_MS })).gridState;
    if (round >= recorded) return round;
    throw new InputError(
      `${this.#folder.path} has ${recorded} rounds, but its journal has only ${round}, so it cannot be resumed. ` +
        'If it was run with --nats, give the same server and --grid again. `check` and `frames` still read it.',
    );
  }

  /** Starts recording. Resolves after `stop`, and rejects if the journal is damaged or the folder cannot be written. */
  follow(journal: Journal, keepRounds = Infinity): Promise<void> {
    this.#following = this.#follow(journal, keepRounds);
    return this.#following;
  }

  /**
   * Records the rest of the journal, and closes the folder. The coordinator must have stopped. After a
   * failure the server may be gone for good, so it is not waited for.
   */
  async stop({ hasFailed = false } = {}): Promise<void> {
    if (hasFailed) this.#finalReadTimeoutMs = 0;
    this.#stopping.abort();
    await this.#following?.finally(() => this.#folder.close());
  }

  async #follow(journal: Journal, keepRounds: number): Promise<void> {
    await this.#checkEarlierRounds();
    const tailer = new JournalTailer(journal, this.runChecker.gridState.round);
    for await (const records of tailer.followBatches(this.#stopping.signal)) await this.#record(records, keepRounds);

    // Rounds may have been committed between the last poll and `stop`.
    let remaining;
    do {
      remaining = await retry(() => tailer.batch(), { timeoutMs: this.#finalReadTimeoutMs });
      await this.#record(remaining, keepRounds);
    } while (remaining.length > 0);
  }

  async #record(records: readonly RoundRecord[], keepRounds: number): Promise<void> {
    for (const record of records) {
      await this.#write(() => this.#folder.append(record));
      this.#onRecord(record, this.runChecker.add(record));
    }
    await this.#write(() => this.#folder.compact(this.runChecker.gridState.round, keepRounds));
  }

  /** Waits for room on a full disk. The journal holds the rounds meanwhile. */
  async #write(write: () => Promise<void> | void): Promise<void> {
    const failure = { occurred: false };
    const onFailure = (error: Error): void => {
      if (!isDiskFull(error) || this.#stopping.signal.aborted) throw error;
      failure.occurred = true;
      this.#onProblems([fullFolder(this.#folder.path)]);
    };
    await retry(async () => write(), { onFailure });
    if (failure.occurred) this.#onProblems([]);
  }

  /**
   * Gives the checker the rounds that the folder already holds, because the digest covers a run from its first round.
   * This takes longer as the run grows, so the grid runs in the meantime.
   */
  async #checkEarlierRounds(): Promise<void> {
    for await (const record of recordsOf(this.#folder)) {
      this.runChecker.add(record);
      if (record.round % YIELD_EVERY_ROUNDS === 0) await setImmediate();
    }
  }
}
