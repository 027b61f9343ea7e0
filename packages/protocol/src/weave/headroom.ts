/**
 * Headroom: sources do not take the last free cells. Entities can get out of a deadlock only while there is room to move
 * them to, and sources that stand on each other's paths can fill a small floor all at once.
 *
 * So the downstream status counts the free cells on and beside a path, up to a number that is enough. If a path has
 * fewer and passes another source, its own source waits for the older tickets on it, much as under policy `platoon`. New
 * tickets are younger, so the wait ends.
 */
import { type Color, mayDetourBy } from '../cell.ts';
import { isOpen } from '../closed.ts';
import { isOlder, older, type Ticket } from '../ticket.ts';
import type { Headroom } from './messages.ts';
import type { Occupants } from './occupants.ts';
import type { Path } from './paths.ts';
import type { RoundContext } from './round-context.ts';
import { nextOf } from './routes.ts';
import type { NextEntity } from './sources.ts';
import { headwayRounds } from './timing.ts';

const ENOUGH_FREE_CELLS = 6;
/** Entities that are under way count as older by the time in which this many pass, so that they usually go first. */
const HEAD_START_HEADWAYS = 8;

/** What takes up a cell, or is about to. */
export interface CellUse {
  readonly occupants: Occupants | null;
  /** The entities that its sources are waiting to place. */
  readonly pending: readonly NextEntity[];
}

/** Entities of a path's own color take none of its headroom as long as they move, since they make room as they go. */
function occupantsInTheWay(occupants: Occupants | null, color: Color): Occupants | null {
  return occupants?.rank.ticket.color === color && occupants.stillSince === null ? null : occupants;
}

/** The ticket that entities hold up a source with. Stranded ones have none: they leave only if they must make way. */
function ticketOf({ cell, routes }: RoundContext, occupants: Occupants | null): Ticket | null {
  if (occupants === null) return null;
  const { ticket } = occupants.rank;
  if (nextOf(routes, ticket.color) === null) return null;
  return { ...ticket, round: Math.max(0, ticket.round - HEAD_START_HEADWAYS * headwayRounds(cell)) };
}

/** How many neighbors are empty, could take entities that make way, and have no path to or from this cell. */
function freeBeside({ cell, neighbors }: RoundContext): number {
  let count = 0;
  for (let port = 0; port < neighbors.length; port++) {
    const notes = neighbors[port];
    if (isOpen(notes) && notes.state.color === null && !notes.path && !notes.ahead && mayDetourBy(cell, port)) count++;
  }
  return count;
}

/** The headroom of a path from this cell on, or null if it has enough. `ahead` is the next cell's, if it has reported. */
export function headroomOf(
  context: RoundContext,
  { occupants, pending }: CellUse,
  { color, upstream }: Path,
  ahead: Headroom | null | undefined,
): Headroom | null {
  if (ahead === null) return null;
  const inTheWay = occupantsInTheWay(occupants, color);
  let oldest = older(ahead?.oldest ?? null, ticketOf(context, inTheWay));
  let isFree = inTheWay === null;
  for (const { rank } of pending) {
    if (rank.ticket.color === color) continue;
    oldest = older(oldest, rank.ticket);
    isFree = false;
  }
  const free = (ahead?.free ?? 0) + Number(isFree) + freeBeside(context);
  const passesSource = ahead?.passesSource === true || (upstream.length > 0 && context.cell.sources.length > 0);
  return free >= ENOUGH_FREE_CELLS ? null : { free, passesSource, oldest };
}

/** The ticket that a source's next entity must wait for, if its path lacks headroom. */
export function awaitedTicket(headroom: Headroom | null | undefined, { rank }: NextEntity): Ticket | null {
  return headroom?.passesSource && isOlder(headroom.oldest, rank.ticket) ? headroom.oldest : null;
}
