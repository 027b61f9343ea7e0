import { uint } from '@cellflow/base';
import * as z from 'zod';

export const attemptIdSchema = z.object({
  epoch: uint.describe('Counts the coordinators that have taken over the run'),
  round: uint,
  attempt: uint.describe('Counts, from 1, the tries of this round in this epoch'),
});
/** Names one try of one round. No two tries share a stamp. */
export type AttemptId = z.infer<typeof attemptIdSchema>;

export const NO_ATTEMPT: AttemptId = { epoch: 0, round: 0, attempt: 0 };

/** Negative if `a` came first, and 0 if they are the same try. */
export function compareAttempts(a: AttemptId, b: AttemptId): number {
  return a.epoch - b.epoch || a.round - b.round || a.attempt - b.attempt;
}

export function attemptIdOf({ epoch, round, attempt }: AttemptId): AttemptId {
  return { epoch, round, attempt };
}
