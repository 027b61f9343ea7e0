import { setTimeout as sleep } from 'node:timers/promises';
import { AssertionError } from '@cellflow/base';
import { InputError } from '@cellflow/scenario';
import { ReplayError } from '@cellflow/simulator';

const RETRY_DELAY_MS = 200;

export interface RetryOptions {
  /** After this long, stop retrying and throw the latest error. By default there is no limit. */
  readonly timeoutMs?: number;
  readonly onFailure?: (error: Error) => void;
}

/** Whether the error would recur on a retry. Any other error is taken to mean that the server is unreachable. */
export function isPermanent(error: unknown): boolean {
  return error instanceof InputError || error instanceof ReplayError || error instanceof AssertionError;
}

/** Repeats an operation on a stream until it succeeds, fails with a permanent error, or times out. */
export async function retry<Result>(
  operation: () => Promise<Result>,
  { timeoutMs = Infinity, onFailure }: RetryOptions = {},
): Promise<Result> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    try {
      return await operation();
    } catch (error) {
      if (isPermanent(error) || performance.now() >= deadline) throw error;
      onFailure?.(error as Error);
      await sleep(RETRY_DELAY_MS);
    }
  }
}
