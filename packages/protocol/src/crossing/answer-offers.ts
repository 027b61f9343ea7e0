/** A cell answers its neighbors' offers, and lets in the entities of at most one neighbor in a round. */
import { keepsGap, landingPoint } from '@cellflow/geometry';
import type { Cargo } from '../cargo.ts';
import { type Cell, mayEnterBy, type Port, sideAt } from '../cell.ts';
import { deliveryLimit } from '../dwell.ts';
import type { StepMessage } from '../policy.ts';
import { byAge, type Ticket } from '../ticket.ts';
import type { CrossingOffer, Refusal, Signal } from './messages.ts';

const NO_SIGNALS: readonly StepMessage<Signal>[] = [];
const DOES_NOT_FIT: Refusal = { cause: 'room', color: null, ticket: null };
const CLOSED: Refusal = { cause: 'service', color: null, ticket: null };
const WRONG_WAY: Refusal = { cause: 'one-way', color: null, ticket: null };
const DWELLING: Refusal = { cause: 'dwell', color: null, ticket: null };
const ANOTHER_OFFER_GRANTED: Refusal = { cause: 'turn', color: null, ticket: null };

/** Entities that make way for a ticket have that ticket's priority instead of their own. */
export const priorityOf = ({ ticket, pushedBy }: CrossingOffer): Ticket | null => pushedBy ?? ticket;

/**
 * Enforces one-way sides, one color per cell, and the gap. It must read no control variable, so that it is safe after a
 * scramble.
 */
function safetyRefusal(cell: Cell, cargo: Cargo, { port, body: offer }: StepMessage<CrossingOffer>): Refusal | null {
  if (cell.closed) return CLOSED;
  if (!mayEnterBy(cell, port)) return WRONG_WAY;
  if (cargo.color === null) return null;
  if (cargo.color !== offer.color) return { cause: 'occupied', color: cargo.color, ticket: null };
  if (cell.config.mode === 'single') return DOES_NOT_FIT;
  const side = sideAt(cell, port);
  const fits = offer.points.every((point) => keepsGap(landingPoint(side, point), cargo.entities, cell.config.entities));
  return fits ? null : DOES_NOT_FIT;
}

/**
 * Answers every offer, and grants the oldest one that is safe and that the policy does not refuse.
 * `cargo` must hold the cell's own entities at their positions after this round's slide.
 */
export function answerOffers<Offer extends CrossingOffer>(
  cell: Cell,
  cargo: Cargo,
  offers: readonly StepMessage<Offer>[],
  round: number,
  policyRefusal: (offer: Offer, port: Port) => Refusal | null,
): readonly StepMessage<Signal>[] {
  const oldestFirst =
    offers.length > 1 ? offers.toSorted((a, b) => byAge(priorityOf(a.body), priorityOf(b.body))) : offers;
  if (offers.length === 0) return NO_SIGNALS;
  let granted = false;
  return oldestFirst.map((offer) => {
    const limit = deliveryLimit(cell, cargo, offer.body.color, round);
    if (limit === 0) return { port: offer.port, body: { refusal: DWELLING } };
    const refusal =
      policyRefusal(offer.body, offer.port) ??
      safetyRefusal(cell, cargo, offer) ??
      (granted ? ANOTHER_OFFER_GRANTED : null);
    granted ||= refusal === null;
    return { port: offer.port, body: limit && refusal === null ? { refusal, limit } : { refusal } };
  });
}
