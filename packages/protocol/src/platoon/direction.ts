/** Whether a cell's entities move in a round, and where to. */
import type { Color, Port } from '../cell.ts';
import { heading } from '../route.ts';
import { outlookOf } from './downstream-status.ts';
import type { Plan } from './plan.ts';
import { escape, isPushed } from './make-way.ts';
import { isOlder, type Ticket } from './ticket.ts';

/**
 * The ticket, if any, for whose sake this platoon must stand still. It may be the platoon's own: driving up to those
 * who are making way for it would cut them off from their room.
 */
export function heldFor({ search, warnings }: Plan, ticket: Ticket): Ticket | null {
  if (search && isOlder(search.ticket, ticket)) return search.ticket;
  const clearing = outlookOf(warnings, ticket.color)?.clearing ?? null;
  return isOlder(ticket, clearing) ? null : clearing;
}

export function mayGo(plan: Plan, ticket: Ticket, round: number): boolean {
  return ticket.round <= round && heldFor(plan, ticket) === null;
}

/** The neighbor that entities of this color, with this ticket, move toward. */
export function course(plan: Plan, color: Color | null, ticket: Ticket | null, round: number): Port | null {
  if (color === null) return null;
  if (plan.search && isPushed(plan.search)) return escape(plan.search);
  return ticket !== null && mayGo(plan, ticket, round) ? heading(plan.routes, color) : null;
}
