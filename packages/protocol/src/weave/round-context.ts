import type { Cargo } from '../cargo.ts';
import type { Cell, Color, Port } from '../cell.ts';
import { isOpen } from '../closed.ts';
import type { Clock, NeighborNotes } from '../policy.ts';
import type { DownstreamStatus, WeaveNotes } from './messages.ts';
import type { Routes } from './routes.ts';

export type Neighbors = NeighborNotes<WeaveNotes>;

/** What every rule of a round may read. */
export interface RoundContext {
  readonly cell: Cell;
  readonly cargo: Cargo;
  /** The routes of this round. */
  readonly routes: Routes;
  /** How many entities have left the cell in a row, since one last deferred its turn. */
  readonly streak: number;
  readonly neighbors: Neighbors;
  readonly clock: Clock;
}

/** The notes of the neighbor at the port. Null if there is no port, or the neighbor is down. */
export function notesAt(neighbors: Neighbors, port: Port | null): WeaveNotes | null {
  return port === null ? null : (neighbors[port] ?? null);
}

/** The entry for a color in a short list that has at most one for each. */
export function entryFor<Entry extends { readonly color: Color }>(
  entries: readonly Entry[] | null | undefined,
  color: Color,
): Entry | null {
  if (entries) for (const entry of entries) if (entry.color === color) return entry;
  return null;
}

/** What the neighbor at the port reports of the color's path, from itself to the target. */
export function statusFrom(neighbors: Neighbors, port: Port | null, color: Color): DownstreamStatus | null {
  return entryFor(notesAt(neighbors, port)?.ahead, color);
}

/** A junction has more than two open neighbors. Only there can an entity leave the way of another. */
export function isJunction(neighbors: Neighbors): boolean {
  let open = 0;
  for (const notes of neighbors) if (isOpen(notes)) open++;
  return open > 2;
}
