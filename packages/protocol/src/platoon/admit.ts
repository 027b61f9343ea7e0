/** Admission: which offers a cell refuses because it is another platoon's turn. */
import type { Cargo } from '../cargo.ts';
import { priorityOf } from '../crossing/answer-offers.ts';
import type { CrossingOffer, Refusal } from '../crossing/messages.ts';
import { isMakingWay } from '../making-way/search.ts';
import { isOlder, isSame } from '../ticket.ts';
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
  const priority = priorityOf(offer);
  const followsOwnRoute = offer.pushedBy === null;

  const claim = oldestClaim(claims);
  if (claim && isOlder(claim, priority)) return { cause: 'claim', color: claim.color, ticket: claim };

  if (search) {
    // Even the platoon that the search is for must stay off the cells that are being cleared for it.
    const entersTooEarly = followsOwnRoute && isMakingWay(search) && isSame(search.ticket, priority);
    if (entersTooEarly || isOlder(search.ticket, priority)) {
      return { cause: 'clearing', color: search.ticket.color, ticket: search.ticket };
    }
  }

  const holdsAnotherPlatoon = cargo.color !== null && !isSame(ticket, offer.ticket);
  return followsOwnRoute && holdsAnotherPlatoon ? { cause: 'occupied', color: cargo.color, ticket } : null;
}
