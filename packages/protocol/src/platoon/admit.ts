/** Admission: which one offer a cell takes in a round. */
import { keepsGap, landingPoint } from '@cellflow/geometry';
import type { Cargo } from '../cargo.ts';
import { type Cell, sideAt } from '../cell.ts';
import type { StepMessage } from '../policy.ts';
import { oldestClaim } from './claims.ts';
import type { Offer, Refusal, Signal } from './messages.ts';
import type { Plan } from './plan.ts';
import { isPushed } from './make-way.ts';
import { byAge, isOlder, isSame, type Ticket } from './ticket.ts';

const NO_ROOM: Refusal = { cause: 'room', color: null, ticket: null };
const ANOTHERS_TURN: Refusal = { cause: 'turn', color: null, ticket: null };

const priority = ({ ticket, pushedBy }: Offer): Ticket | null => pushedBy ?? ticket;

/** Oldest first. Each of these waits is for an older ticket, or for those who make way for this one. */
function orderRefusal({ claims, search, ticket }: Plan, cargo: Cargo, offer: Offer): Refusal | null {
  const claim = oldestClaim(claims);
  if (claim && isOlder(claim, priority(offer))) return { cause: 'claim', color: claim.color, ticket: claim };
  if (search) {
    const age = byAge(search.ticket, priority(offer));
    const keptClear = age < 0 || (age === 0 && offer.pushedBy === null && isPushed(search));
    if (keptClear) return { cause: 'clearing', color: search.ticket.color, ticket: search.ticket };
  }
  const joinsStranger = cargo.color !== null && offer.pushedBy === null && !isSame(ticket, offer.ticket);
  return joinsStranger ? { cause: 'occupied', color: cargo.color, ticket } : null;
}

/** It reads no control variable, so the invariants hold whatever their values. */
function safetyRefusal(cell: Cell, cargo: Cargo, { port, body: offer }: StepMessage<Offer>): Refusal | null {
  if (cargo.color === null) return null;
  if (cargo.color !== offer.color) return { cause: 'occupied', color: cargo.color, ticket: null };
  if (cell.config.mode === 'single') return NO_ROOM;
  const side = sideAt(cell, port);
  const fits = offer.points.every((point) => keepsGap(landingPoint(side, point), cargo.entities, cell.config.entities));
  return fits ? null : NO_ROOM;
}

/** Answers every offer, and grants at most one. `cargo` is where the cell's own entities are after their slide. */
export function admit(
  cell: Cell,
  plan: Plan,
  cargo: Cargo,
  offers: readonly StepMessage<Offer>[],
): StepMessage<Signal>[] {
  const byPriority = offers.length > 1 ? offers.toSorted((a, b) => byAge(priority(a.body), priority(b.body))) : offers;
  let granted = false;
  return byPriority.map((offer) => {
    const refusal =
      orderRefusal(plan, cargo, offer.body) ?? safetyRefusal(cell, cargo, offer) ?? (granted ? ANOTHERS_TURN : null);
    granted ||= refusal === null;
    return { port: offer.port, body: { refusal } };
  });
}
