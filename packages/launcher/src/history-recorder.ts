import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import type { Frame } from '@cellflow/checker';
import { isCompacted, type RoundRecord, RunChecker, type RunFolder } from '@cellflow/history';
import { BATCH_ROUNDS, type Journal, JournalTailer, POLL_EVERY_MS, retry } from '@cellflow/runtime';
import { InputError } from '@cellflow/scenario';
import { recordsOf } from '@cellflow/simulator';

const LAST_READ_TIMEOUT_MS = 15_000;

export type RecordListener = (record: RoundRecord, frame: Frame) => void;

/** Copies the journal's rounds into the run folder, and judges them as they come. No round ever waits for it. */
export class HistoryRecorder {
  readonly runChecker: RunChecker;
  readonly #folder: RunFolder;
  readonly #onRecord: RecordListener;
  #following: Promise<void> | null = null;
  #stopping = false;

  constructor(folder: RunFolder, onRecord: RecordListener) {
    this.runChecker = new RunChecker(folder.scenario);
    this.#folder = folder;
    this.#onRecord = onRecord;
  }

  /** Makes sure that the journal goes on where the folder ends, and returns its latest round. It replays nothing. */
  async resume(journal: Journal): Promise<number> {
    let recorded = 0;
    for await (const stored of this.#folder.stored()) recorded = isCompacted(stored) ? stored.through : stored.round;
    const { round } = (await journal.recover()).gridState;
    if (round >= recorded) return round;
    throw new InputError(
      `${this.#folder.path} has ${recorded} rounds, but its journal has only ${round}, so it cannot be resumed. ` +
        'If it was run with --nats, give the same server and --grid again. `check` and `frames` still read it.',
    );
  }

  /** Resolves after `stop`, and rejects if the folder cannot be written. */
  follow(journal: Journal, keepRounds = Infinity): Promise<void> {
    this.#following = (async () => {
      await this.#readPast();
      const tailer = new JournalTailer(journal, this.runChecker.gridState.round);
      const read = (): Promise<RoundRecord[]> => tailer.batch();
      for (;;) {
        const last = this.#stopping;
        const records = await (last ? retry(read, { forMs: LAST_READ_TIMEOUT_MS }) : tailer.poll());
        for (const record of records) {
          this.#folder.append(record);
          this.#onRecord(record, this.runChecker.add(record));
        }
        await this.#folder.compact(this.runChecker.gridState.round, keepRounds);
        if (last && records.length === 0) return;
        if (!last && records.length < BATCH_ROUNDS) await sleep(POLL_EVERY_MS);
      }
    })();
    return this.#following;
  }

  /** Reads the journal to its end. The coordinator must have stopped. */
  async stop(): Promise<void> {
    this.#stopping = true;
    await this.#following?.finally(() => this.#folder.close());
  }

  /** The digest covers a run from its first round, so this takes longer as the run grows. The grid runs meanwhile. */
  async #readPast(): Promise<void> {
    for await (const record of recordsOf(this.#folder)) {
      this.runChecker.add(record);
      if (record.round % BATCH_ROUNDS === 0) await setImmediate();
    }
  }
}
