/** Admission: a cell answers its neighbors' offers, and lets in the entities of at most one neighbor in a round. */
import { keepsGap, landingPoint } from '@cellflow/geometry';
import type { Cargo } from '../cargo.ts';
import { type Cell, sideAt } from '../cell.ts';
import type { StepMessage } from '../policy.ts';
import { oldestClaim } from './claims.ts';
import { isMakingWay } from './make-way.ts';
import type { CrossingOffer, Refusal, Signal } from './messages.ts';
import type { CellPlan } from './plan.ts';
import { byAge, isOlder, isSame, type Ticket } from './ticket.ts';

const DOES_NOT_FIT: Refusal = { cause: 'room', color: null, ticket: null };
const ANOTHER_OFFER_GRANTED: Refusal = { cause: 'turn', color: null, ticket: null };

/** Entities that make way for a ticket have that ticket's priority instead of their own. */
const priorityOf = ({ ticket, pushedBy }: CrossingOffer): Ticket | null => pushedBy ?? ticket;

/**
 * Enforces "oldest first". The offer is refused if an older ticket claims the cell, if the cell is kept clear for
 * entities that are making way, or if another platoon is still on it.
 */
function priorityRefusal({ claims, search, ticket }: CellPlan, cargo: Cargo, offer: CrossingOffer): Refusal | null {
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

/** Enforces one color per cell, and the gap. It must read no control variable, so that it is safe after a scramble. */
function safetyRefusal(cell: Cell, cargo: Cargo, { port, body: offer }: StepMessage<CrossingOffer>): Refusal | null {
  if (cargo.color === null) return null;
  if (cargo.color !== offer.color) return { cause: 'occupied', color: cargo.color, ticket: null };
  if (cell.config.mode === 'single') return DOES_NOT_FIT;
  const side = sideAt(cell, port);
  const fits = offer.points.every((point) => keepsGap(landingPoint(side, point), cargo.entities, cell.config.entities));
  return fits ? null : DOES_NOT_FIT;
}

/**
 * Answers every offer, and grants the oldest acceptable one.
 * `cargo` must hold the cell's own entities at their positions after this round's slide.
 */
export function admit(
  cell: Cell,
  plan: CellPlan,
  cargo: Cargo,
  offers: readonly StepMessage<CrossingOffer>[],
): StepMessage<Signal>[] {
  const oldestFirst =
    offers.length > 1 ? offers.toSorted((a, b) => byAge(priorityOf(a.body), priorityOf(b.body))) : offers;
  let granted = false;
  return oldestFirst.map((offer) => {
    const refusal =
      priorityRefusal(plan, cargo, offer.body) ??
      safetyRefusal(cell, cargo, offer) ??
      (granted ? ANOTHER_OFFER_GRANTED : null);
    granted ||= refusal === null;
    return { port: offer.port, body: { refusal } };
  });
}
