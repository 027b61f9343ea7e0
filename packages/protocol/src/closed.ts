/** How a cell tells its neighbors that it is closed for service. They learn it from nowhere else. */
import * as z from 'zod';
import type { Cargo } from './cargo.ts';
import type { Cell } from './cell.ts';

/** A field of every policy's `state` note. */
export const closed = z
  .literal(true)
  .optional()
  .describe('Present if the sender is closed for service, so that no entity may enter it');

export interface ClosedField {
  readonly closed?: true;
}

/** Undefined is not sent, so the notes of an open cell stay as short as they can be. */
export const closedFieldOf = (cell: Cell): true | undefined => cell.closed || undefined;

/** Whether the neighbor that published these notes is live, and not closed. */
export function isOpen<Notes extends { readonly state: ClosedField }>(notes: Notes | null | undefined): notes is Notes {
  return notes !== null && notes !== undefined && !notes.state.closed;
}

/** Starts the description of a `state` note. */
export const describeClosed = (note: ClosedField): string => (note.closed ? 'closed for service; ' : '');

/** What a closed cell did in a round, given the policy's `reason`. */
export function explainClosed({ color }: Cargo, reason: string): string {
  return color === null
    ? 'Closed for service: it takes and places nothing.'
    : `Closed for service, and emptying. ${reason}`;
}
