import type { CellRuntimeState, NeighborNotes, Notes, Policy } from '@cellflow/protocol';
import { type AttemptId, compareAttempts } from '../wire/attempt-id.ts';

/** Everything that a cell carries from one round to the next. */
export interface CarriedState {
  readonly policy: Policy;
  /** Whether the cell was closed for service when its notes were built. */
  readonly closed: boolean;
  readonly runtimeState: CellRuntimeState;
  /** The notes that the neighbors have received from this cell, by port. */
  readonly published: readonly Notes[];
  /** The notes that this cell has received from its neighbors, by port. */
  readonly neighborNotes: NeighborNotes;
}

/** A cell's state after one attempt. It is tentative at first, and is then committed or discarded as a unit. */
export interface AttemptState extends CarriedState {
  readonly attemptId: AttemptId;
}

/**
 * Decides whether a cell's tentative state becomes real, along with any entities that it sent or received in that
 * attempt. There is no commit message: each tick names the cell's latest committed attempt, `lastCommitted`.
 *
 * Returns the new committed state. That is `tentative` if its attempt committed, and `committed` if it did not. It is
 * null if the tick names no attempt (the cell is joining) or one whose state the cell does not have.
 */
export function commitOrDiscard(
  tentative: AttemptState | null,
  committed: AttemptState | null,
  lastCommitted: AttemptId | null,
): AttemptState | null {
  if (!lastCommitted) return null;
  if (tentative && compareAttempts(tentative.attemptId, lastCommitted) === 0) return tentative;
  if (committed && compareAttempts(committed.attemptId, lastCommitted) === 0) return committed;
  return null;
}
