import { setTimeout as sleep } from 'node:timers/promises';
import { backoffMs } from '../backoff.ts';
import { isPermanent } from './retry.ts';

const DEFAULT_INTERVAL_MS = 50;

export interface PollOptions {
  /** Ends the iteration without an error. A read that is in flight completes first. */
  readonly signal: AbortSignal;
  /** The pause after each pass. */
  readonly intervalMs?: number;
  /** Called after each pass, with false if the pass failed before the end of the stream. Return false to stop. */
  readonly shouldContinue?: (caughtUp: boolean) => Promise<boolean>;
}

/**
 * Follows a stream by polling: makes one pass with `readNew`, pauses, and repeats. `readNew` must keep its own position
 * and yield only what it has not yielded before. A failed pass is retried, unless the error is permanent.
 *
 * Streams are read by sequence number, and not through a JetStream ordered consumer, for these reasons:
 *
 * - A consumer needs permission for `$JS.API.CONSUMER.>` and counts against the account's `max_consumers`. Reads need
 *   neither, and cellflow must keep working on accounts that allow only reads. When the server denies a consumer, the
 *   client (nats 2.29) keeps retrying and reports nothing.
 * - If the server returns with a different store, a consumer silently continues in the new stream, so its user would
 *   still need reads to detect that. Reads are also needed for the parts of large entries, and for compacted rounds.
 * - Closing an ordered consumer leaves it on the server until it expires. Reads leave no state there.
 */
export async function* poll<Item>(
  readNew: () => AsyncIterable<Item>,
  { signal, intervalMs = DEFAULT_INTERVAL_MS, shouldContinue }: PollOptions,
): AsyncGenerator<Item> {
  const isAborted = (): boolean => signal.aborted;
  let failures = 0;
  while (!isAborted()) {
    let caughtUp = true;
    try {
      for await (const item of readNew()) {
        yield item;
        if (isAborted()) return;
      }
    } catch (error) {
      if (isPermanent(error)) throw error;
      caughtUp = false;
    }
    if (shouldContinue && !(await shouldContinue(caughtUp))) return;
    failures = caughtUp ? 0 : failures + 1;
    // The sleep rejects only on abort, which the loop condition handles.
    await sleep(caughtUp ? intervalMs : backoffMs(failures), null, { signal }).catch(() => undefined);
  }
}
