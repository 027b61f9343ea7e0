/**
 * Right of way at a cell: whom it refuses, of the neighbors' entities and of its own sources' next ones. A clearance
 * goes before all else. Otherwise the cell keeps itself for the oldest turn that wants it, even one that has not reached
 * the side yet. Safety is checked separately, in crossing/answer-offers.ts.
 */
import type { Cargo } from '../cargo.ts';
import type { Port } from '../cell.ts';
import { type Refusal, waitFor } from '../crossing/messages.ts';
import { reservationRefusal } from '../making-way/admit.ts';
import { deliveryLimit } from '../dwell.ts';
import type { Ticket } from '../ticket.ts';
import { wouldCloseCycle } from './lines.ts';
import { keepsItsTurn, loopAdmits } from './loops.ts';
import type { Offer } from './messages.ts';
import type { CellPlan } from './plan.ts';
import { notesAt, type RoundContext } from './round-context.ts';
import type { NextEntity } from './sources.ts';
import { comesBefore } from './turns.ts';

const loopRefusal = ({ color }: Cargo): Refusal => ({
  cause: color === null ? 'loop' : 'occupied',
  color,
  ticket: null,
});

/**
 * The turn that goes before this one, if any. Entities that would close a cycle of waits go after all that would not.
 * `from` is null for a source.
 */
function earlierTurn(context: RoundContext, turn: Ticket, from: Port | null, sourceTurn: Ticket | null): Ticket | null {
  const closesCycle = wouldCloseCycle(context, turn.color, from);
  const { cell, cargo, clock } = context;
  const isWaitingForCell = (other: Ticket, port: Port | null): boolean =>
    deliveryLimit(cell, cargo, other.color, clock.round) !== 0 && keepsItsTurn(context, other, port);
  const goesFirst = (other: Ticket, port: Port | null): boolean =>
    (wouldCloseCycle(context, other.color, port) === closesCycle ? comesBefore(cell, other, turn) : closesCycle) &&
    isWaitingForCell(other, port);
  if (sourceTurn && goesFirst(sourceTurn, null)) return sourceTurn;
  for (let port = 0; port < context.neighbors.length; port++) {
    const want = context.neighbors[port]?.want;
    if (port !== from && want && !want.yielding && goesFirst(want.turn, port)) return want.turn;
  }
  return null;
}

/** Why the cell refuses a neighbor's offer, if it does. `next` is the entity that one of its sources is ready to place. */
export function offerRefusal(
  context: RoundContext,
  plan: CellPlan,
  next: NextEntity | null,
  offer: Offer,
  port: Port,
): Refusal | null {
  const { cell, cargo, neighbors } = context;
  // Only a clearance gives priority: the entities' own, or the one that they make way for.
  const priority = offer.pushedBy ?? (offer.reach > 0 ? offer.ticket : null);
  const refusal = reservationRefusal(plan.clearance?.ticket ?? null, plan.search, priority, offer.pushedBy !== null);
  const turn = neighbors[port]?.want?.turn ?? offer.ticket;
  // Entities that are delivered here take up no room, so they delay nobody.
  if (refusal || priority || turn === null || cell.targets.includes(offer.color)) return refusal;

  if (plan.keptFor === port)
    return cargo.color === null ? null : { cause: 'occupied', color: cargo.color, ticket: null };
  const earlier =
    plan.keptFor === null
      ? earlierTurn(context, turn, port, next?.turn.ticket ?? null)
      : neighbors[plan.keptFor]?.want?.turn;
  if (earlier) return waitFor('turn', earlier);
  return loopAdmits(context, offer.color, port) ? null : loopRefusal(cargo);
}

/** Why the cell does not let a source place its next entity, if it does not. */
export function placingRefusal(context: RoundContext, plan: CellPlan, { turn }: NextEntity): Refusal | null {
  const kept = notesAt(context.neighbors, plan.keptFor)?.want?.turn;
  const earlier = kept ?? earlierTurn(context, turn.ticket, null, null);
  const refusal = reservationRefusal(plan.clearance?.ticket ?? null, plan.search, null, false);
  if (refusal) return refusal;
  if (earlier) return waitFor('turn', earlier);
  return loopAdmits(context, turn.ticket.color, null) ? null : loopRefusal(context.cargo);
}
