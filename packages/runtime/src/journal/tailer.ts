import { assert, AssertionError } from '@cellflow/base';
import type { RoundRecord } from '@cellflow/history';
import { ReplayError, Restorer } from '@cellflow/simulator';
import type { Position } from './entry-reader.ts';
import type { Journal } from './journal.ts';
import { poll } from './poll-stream.ts';

const MAX_BATCH_ROUNDS = 200;

/**
 * Reads a journal's rounds as they are committed, each once and in order. If rounds are compacted before it has read
 * them, it restores them by replay. It keeps no state on the server.
 */
export class JournalTailer {
  readonly #journal: Journal;
  /** The last round returned. */
  #round: number;
  /** The sequence number of the last entry read. */
  #sequence: number;
  /** The sequence number of the latest entry that was read and holds a round. */
  #roundSequence = 1;
  /** The replay of compacted rounds that is in progress, if any. */
  #compactedReplay: AsyncGenerator<RoundRecord> | null = null;

  /** The first round returned is `afterRound + 1`. */
  constructor(journal: Journal, afterRound: number) {
    this.#journal = journal;
    this.#round = afterRound;
    // Every round has its own entry, so all later rounds have a higher sequence number than this.
    this.#sequence = afterRound;
  }

  /** Yields every round as it is committed, through server outages, until the signal aborts. */
  async *follow(signal: AbortSignal): AsyncGenerator<RoundRecord> {
    for await (const records of this.followBatches(signal)) yield* records;
  }

  /** Like `follow`, but in batches. A batch is empty if there was no new round. */
  followBatches(signal: AbortSignal): AsyncGenerator<RoundRecord[]> {
    return poll(() => this.#readNewBatches(), { signal });
  }

  /**
   * The next batch of new rounds, which may be empty. If a read fails, it returns the rounds read so far, or rejects if
   * there are none.
   */
  async batch(): Promise<RoundRecord[]> {
    const records = [];
    try {
      for await (const record of this.readNew()) {
        records.push(record);
        if (records.length === MAX_BATCH_ROUNDS) break;
      }
    } catch (error) {
      if (records.length === 0 || error instanceof AssertionError) throw error;
    }
    return records;
  }

  /**
   * Yields the rounds committed since the last call. After a failure, the next call continues where this one stopped.
   */
  async *readNew(): AsyncGenerator<RoundRecord> {
    do {
      // Not `for await`: that would close the replay when the caller stops early, and the next call must continue it.
      while (this.#compactedReplay) {
        const next = await this.#compactedReplay.next();
        if (next.done) this.#compactedReplay = null;
        else if (this.#advanceTo(next.value)) yield next.value;
      }
      for await (const { sequence, entry } of this.#journal.reader.entries(this.#sequence + 1, () => this.#round)) {
        if (entry?.type === 'round' && entry.record.round > this.#round + 1) {
          this.#compactedReplay = await this.#replayBefore({ round: entry.record.round, sequence });
          break;
        }
        this.#sequence = sequence;
        if (entry?.type !== 'round') continue;
        this.#roundSequence = sequence;
        if (this.#advanceTo(entry.record)) yield entry.record;
      }
    } while (this.#compactedReplay);
  }

  async *#readNewBatches(): AsyncGenerator<RoundRecord[]> {
    let records;
    do {
      records = await this.batch();
      yield records;
    } while (records.length === MAX_BATCH_ROUNDS);
  }

  /** Returns false if the round has been returned before. */
  #advanceTo({ round }: RoundRecord): boolean {
    if (round <= this.#round) return false;
    assert(round === this.#round + 1, 'the tailer skips no round');
    this.#round = round;
    return true;
  }

  /** The rounds between the last one returned and `found` are not in the journal, so they must have been compacted. */
  async #replayBefore(found: Position): Promise<AsyncGenerator<RoundRecord>> {
    const { reader } = this.#journal;
    if (!(await reader.isCompactedBefore(found))) {
      throw await reader.outOfOrder({ round: this.#round, sequence: this.#roundSequence }, found);
    }
    return this.#replayCompacted(found.round - 1);
  }

  /** Replays the compacted segments from round 1, up to the segment that contains round `through`. */
  async *#replayCompacted(through: number): AsyncGenerator<RoundRecord> {
    const restorer = new Restorer(this.#journal.scenario);
    for await (const { entry } of this.#journal.reader.ofType('epitome', () => this.#round)) {
      if (entry?.type !== 'epitome') continue;
      yield* restorer.restore(entry.epitome);
      if (entry.epitome.through >= through) return;
    }
    throw new ReplayError(`Rounds up to ${through} have been deleted from the journal.`);
  }
}
