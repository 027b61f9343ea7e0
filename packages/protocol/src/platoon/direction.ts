/** Decides whether a cell's entities move in a round, and toward which neighbor. */
import type { Color, Port } from '../cell.ts';
import { steadyNext } from '../route.ts';
import { statusOf } from './downstream-status.ts';
import { escapePort, isMakingWay } from '../making-way/search.ts';
import type { CellPlan } from './plan.ts';
import { isOlder, type Ticket } from '../ticket.ts';

/**
 * The ticket for which the platoon with `ticket` must hold (stand still), or null if it need not. A platoon holds while
 * an older ticket's search for room covers its cell, and while its route is being cleared for an older ticket or for its
 * own. It holds for its own because moving up to the entities that are making way could block their path to room.
 */
export function heldFor({ search, statuses }: CellPlan, ticket: Ticket): Ticket | null {
  if (search && isOlder(search.ticket, ticket)) return search.ticket;
  const clearing = statusOf(statuses, ticket.color)?.clearing ?? null;
  return isOlder(ticket, clearing) ? null : clearing;
}

/** Whether the platoon with this ticket may follow its route, and its source may place entities, in `round`. */
export function mayProceed(plan: CellPlan, ticket: Ticket, round: number): boolean {
  return ticket.round <= round && heldFor(plan, ticket) === null;
}

/** The neighbor that entities with this color and ticket move toward in `round`, or null if they stand still. */
export function directionOf(plan: CellPlan, color: Color | null, ticket: Ticket | null, round: number): Port | null {
  if (color === null) return null;
  if (plan.search && isMakingWay(plan.search)) return escapePort(plan.search);
  return ticket !== null && mayProceed(plan, ticket, round) ? steadyNext(plan.routes, color) : null;
}
