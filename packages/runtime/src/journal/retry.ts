import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '@cellflow/scenario';
import { ReplayError } from '@cellflow/simulator';

const RETRY_AFTER_MS = 200;

export interface RetryOptions {
  /** Give up, with the latest error, after this long. */
  readonly forMs?: number;
  readonly onFailure?: (error: Error) => void;
}

/** Whether waiting for the server cannot cure the error. */
export function isPermanent(error: unknown): boolean {
  return error instanceof InputError || error instanceof ReplayError;
}

/** Repeats work on the journal until the server is there to do it. */
export async function retry<Result>(
  work: () => Promise<Result>,
  { forMs = Infinity, onFailure }: RetryOptions = {},
): Promise<Result> {
  const deadline = performance.now() + forMs;
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (isPermanent(error) || performance.now() >= deadline) throw error;
      onFailure?.(error as Error);
      await sleep(RETRY_AFTER_MS);
    }
  }
}
