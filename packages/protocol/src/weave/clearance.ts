/**
 * The sure way to end a deadlock: entities have their way cleared. Their clearance reserves the next cells of their
 * route, as a claim does under policy `platoon`, and other colors there search for room and make way. A clearance
 * reaches over a number of junctions, so one that starts in a corridor covers all of it.
 */
import { blockedClaim, makingWayFor, type RoomSearch } from '../making-way/search.ts';
import { isOlder, isSame, type Ticket } from '../ticket.ts';
import type { Clearance, Hold } from './messages.ts';
import { isJunction, type Neighbors, notesAt, type RoundContext } from './round-context.ts';
import { nextOf } from './routes.ts';

/** The clearance of entities or of a source, if they have one. */
export function clearanceOf(holder: Clearance | null): Clearance | null {
  return holder && holder.reach > 0 ? { ticket: holder.ticket, reach: holder.reach } : null;
}

/** The clearance with the older ticket, or with the longer reach if the tickets are the same. */
export function strongerClearance(a: Clearance | null, b: Clearance | null): Clearance | null {
  if (a === null || b === null) return a ?? b;
  return isOlder(b.ticket, a.ticket) || (isSame(a.ticket, b.ticket) && b.reach > a.reach) ? b : a;
}

/** What is left of a reach after entering the cell. */
export function reachAfter(reach: number, neighbors: Neighbors): number {
  return Math.max(0, reach - Number(isJunction(neighbors)));
}

/** The strongest clearance that a neighbor extends to this cell. Its reach is 0 if it ends here. */
export function receivedClearance({ cell, routes, neighbors }: RoundContext): Clearance | null {
  let best: Clearance | null = null;
  for (let port = 0; port < neighbors.length; port++) {
    const clear = neighbors[port]?.clear;
    if (clear && nextOf(routes, clear.ticket.color) !== port) best = strongerClearance(best, clear);
  }
  return best && { ticket: best.ticket, reach: reachAfter(Math.min(best.reach, cell.config.cellCount), neighbors) };
}

/** The hold that the next cell of the ticket's route reports for it. */
export function holdFrom({ routes, neighbors }: RoundContext, ticket: Ticket): Hold | null {
  const hold = notesAt(neighbors, nextOf(routes, ticket.color))?.hold;
  return hold && isSame(hold.ticket, ticket) ? hold : null;
}

/** The hold that this cell reports: that it, or a cell further along its clearance, is not clear yet. */
export function holdOf(context: RoundContext, clearance: Clearance | null, search: RoomSearch | null): Hold | null {
  if (clearance === null) return null;
  const { ticket } = clearance;
  const ahead = holdFrom(context, ticket);
  const clearingFor = makingWayFor(search) ?? blockedClaim(ticket, context.cargo.color);
  if (clearingFor === null) return ahead;
  return { ticket, stuck: ahead?.stuck === true || (search?.stuck === true && isSame(clearingFor, ticket)) };
}
