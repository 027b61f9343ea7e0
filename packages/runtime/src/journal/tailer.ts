import { setTimeout as sleep } from 'node:timers/promises';
import type { RoundRecord } from '@cellflow/history';
import { ReplayError, Restorer } from '@cellflow/simulator';
import type { Journal } from './journal.ts';
import { isPermanent } from './retry.ts';

export const BATCH_ROUNDS = 200;
export const POLL_EVERY_MS = 50;

/** Reads a journal's rounds as they come, each once and in order. It keeps no state on the server. */
export class JournalTailer {
  readonly #journal: Journal;
  #round: number;
  #sequence: number;
  /** The way over rounds that the journal dropped before they were read. */
  #compactedReplay: AsyncGenerator<RoundRecord> | null = null;

  /** Begins after the given round. */
  constructor(journal: Journal, round: number) {
    this.#journal = journal;
    this.#round = round;
    // Every round has an entry, so no later round can have a lower sequence number than this.
    this.#sequence = round;
  }

  /** Some of the fresh rounds; none if there are none. It rejects only if it got none. */
  async batch(): Promise<RoundRecord[]> {
    const records = [];
    try {
      for await (const record of this.fresh()) if (records.push(record) >= BATCH_ROUNDS) break;
    } catch (error) {
      if (records.length === 0) throw error;
    }
    return records;
  }

  /** As `batch`, but a server that is away counts as having no fresh rounds. */
  poll(): Promise<RoundRecord[]> {
    return this.batch().catch((error: unknown) => {
      if (isPermanent(error)) throw error;
      return [];
    });
  }

  /** Every round as it comes, until the signal. */
  async *until(stop: AbortSignal): AsyncGenerator<RoundRecord> {
    while (!stop.aborted) {
      const records = await this.poll();
      yield* records;
      if (records.length < BATCH_ROUNDS) await sleep(POLL_EVERY_MS);
    }
  }

  /** The rounds committed since the last call. After a failure, the next call goes on where this one stopped. */
  async *fresh(): AsyncGenerator<RoundRecord> {
    do {
      // By hand, since `for await` would close the detour whenever the caller has had enough.
      while (this.#compactedReplay) {
        const next = await this.#compactedReplay.next();
        if (next.done) this.#compactedReplay = null;
        else if (this.#take(next.value)) yield next.value;
      }
      for await (const { sequence, entry } of this.#journal.entries(this.#sequence + 1)) {
        if (entry?.type === 'round' && entry.record.round > this.#round + 1) {
          this.#compactedReplay = this.#replayDropped(entry.record.round - 1);
          break;
        }
        this.#sequence = sequence;
        if (entry?.type === 'round' && this.#take(entry.record)) yield entry.record;
      }
    } while (this.#compactedReplay);
  }

  #take({ round }: RoundRecord): boolean {
    if (round <= this.#round) return false;
    this.#round = round;
    return true;
  }

  async *#replayDropped(through: number): AsyncGenerator<RoundRecord> {
    const restorer = new Restorer(this.#journal.scenario);
    for await (const { entry } of this.#journal.ofType('epitome')) {
      if (entry?.type !== 'epitome') continue;
      yield* restorer.restore(entry.epitome);
      if (entry.epitome.through >= through) return;
    }
    throw new ReplayError(`Rounds up to ${through} have been deleted from the journal.`);
  }
}
