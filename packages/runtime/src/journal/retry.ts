import { setTimeout as sleep } from 'node:timers/promises';
import { AssertionError } from '@cellflow/base';
import { InputError } from '@cellflow/scenario';
import { ReplayError } from '@cellflow/simulator';
import { backoffMs } from '../backoff.ts';
import { isDenied } from '../bus/server-error.ts';
import { DamagedJournalError } from './damage.ts';

export interface RetryOptions {
  /** After this long, stop retrying and throw the latest error. By default there is no limit. */
  readonly timeoutMs?: number;
  /** Called before each retry. If it throws, there is none. */
  readonly onFailure?: (error: Error) => void;
}

/** Whether a retry is pointless. After any other error, the server may yet return, or be given more room. */
export function isPermanent(error: unknown): boolean {
  const permanent = [InputError, ReplayError, AssertionError, DamagedJournalError];
  return isDenied(error) || permanent.some((type) => error instanceof type);
}

/** Repeats an operation on a stream until it succeeds, fails with a permanent error, or times out. */
export async function retry<Result>(
  operation: () => Promise<Result>,
  { timeoutMs = Infinity, onFailure }: RetryOptions = {},
): Promise<Result> {
  const deadline = performance.now() + timeoutMs;
  for (let failures = 1; ; failures++) {
    try {
      return await operation();
    } catch (error) {
      if (isPermanent(error) || performance.now() >= deadline) throw error;
      onFailure?.(error as Error);
      await sleep(backoffMs(failures));
    }
  }
}
