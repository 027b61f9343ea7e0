/** Admission: which offers a cell refuses because it is another platoon's turn. */
import type { Cargo } from '../cargo.ts';
import { priorityOf } from '../crossing/answer-offers.ts';
import type { CrossingOffer, Refusal } from '../crossing/messages.ts';
import { reservationRefusal } from '../making-way/admit.ts';
import { isSame } from '../ticket.ts';
import { oldestClaim } from './claims.ts';
import type { CellPlan } from './plan.ts';

/**
 * Enforces "oldest first". The offer is refused if an older ticket claims the cell, if the cell is kept clear for
 * entities that are making way, or if another platoon is still on it.
 */
export function priorityRefusal(
  { claims, search, ticket }: CellPlan,
  cargo: Cargo,
  offer: CrossingOffer,
): Refusal | null {
  const followsOwnRoute = offer.pushedBy === null;
  const refusal = reservationRefusal(oldestClaim(claims), search, priorityOf(offer), !followsOwnRoute);
  if (refusal) return refusal;

  const holdsAnotherPlatoon = cargo.color !== null && !isSame(ticket, offer.ticket);
  return followsOwnRoute && holdsAnotherPlatoon ? { cause: 'occupied', color: cargo.color, ticket } : null;
}
