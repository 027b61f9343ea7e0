/**
 * Deadlock avoidance. A line is a row of occupied cells, each of which wants the next, and its head wants an empty
 * cell. Entities that took that cell and then wanted a cell of the same line would close a cycle of waits.
 */
import { at } from '@cellflow/base';
import type { Color, Port } from '../cell.ts';
import type { Head } from './messages.ts';
import { notesAt, type RoundContext } from './round-context.ts';
import { nextOf } from './routes.ts';

/** Longer cycles are rare, and are left to detection. The limit also ends news that circles in a cycle. */
const MAX_HOPS = 12;

/** The head of the line that the cell's entities are in, if it is near. */
export function headOf({ cell, neighbors }: RoundContext, want: Port): Head | null {
  const notes = neighbors[want];
  if (notes?.state.color === null) return { cell: cell.id, hops: 0 };
  const head = notes?.wait?.head;
  return head && head.hops < MAX_HOPS ? { cell: head.cell, hops: head.hops + 1 } : null;
}

/** Whether entities that entered this cell would close a cycle. `from` is null for a source. */
export function wouldCloseCycle({ cell, routes, neighbors }: RoundContext, color: Color, from: Port | null): boolean {
  const head = notesAt(neighbors, nextOf(routes, color))?.wait?.head;
  if (!head) return false;
  return neighbors.some((notes, port) => port !== from && notes?.want && at(cell.neighbors, port).id === head.cell);
}
