import { uint } from '@cellflow/base';
import * as z from 'zod';

export const attemptIdSchema = z.object({
  epoch: uint.describe('The number of takeovers in the run so far'),
  round: uint,
  attempt: uint.describe('The number of this attempt of the round within the epoch, from 1'),
});
/** Uniquely identifies one attempt of one round. */
export type AttemptId = z.infer<typeof attemptIdSchema>;

/** Precedes every real attempt. */
export const NO_ATTEMPT: AttemptId = { epoch: 0, round: 0, attempt: 0 };

/** Negative if `a` is earlier than `b`, positive if it is later, and 0 if they are the same attempt. */
export function compareAttempts(a: AttemptId, b: AttemptId): number {
  return a.epoch - b.epoch || a.round - b.round || a.attempt - b.attempt;
}

export function attemptIdOf({ epoch, round, attempt }: AttemptId): AttemptId {
  return { epoch, round, attempt };
}
