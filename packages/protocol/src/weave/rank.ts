/** The rank of a cell's entities: what they carry from cell to cell, and what decides who makes way for whom. */
import type { Color } from '../cell.ts';
import { older, type Ticket } from '../ticket.ts';
import { holdFrom, reachAfter } from './clearance.ts';
import type { Clearance, Offer } from './messages.ts';
import { isJunction, type Neighbors, type RoundContext } from './round-context.ts';
import { nextOf } from './routes.ts';

export interface Rank {
  /** The ticket of the oldest entity: from when it was due at its source, or last gave up. */
  readonly ticket: Ticket;
  /** Over how many more junctions the entities' way is cleared. It is 0 if they have no clearance. */
  readonly reach: number;
  /** Rises with each deadlock that the entities have to end, and falls by one with each hop of progress. */
  readonly setbacks: number;
}

/** A deadlock is forgotten after this many hops. */
const SETBACKS_PER_DEADLOCK = 4;

export function newRank({ cell, clock }: RoundContext, color: Color, setbacks = 0): Rank {
  return { ticket: { round: clock.round, origin: cell.id, color }, reach: 0, setbacks };
}

export function afterSteppingAside({ ticket, setbacks }: Rank): Rank {
  return { ticket, reach: 0, setbacks: setbacks + SETBACKS_PER_DEADLOCK };
}

/**
 * Entities that keep meeting deadlocks have more and more of their way cleared, and in the end all of it. If that fails
 * too they start over, because a short way can be cleared where there is no room to clear a long one.
 */
export function withClearance({ cell }: RoundContext, { ticket, setbacks }: Rank): Rank {
  const { cellCount } = cell.config;
  return {
    ticket,
    reach: 1 + Math.max(0, Math.min(cellCount, setbacks) - SETBACKS_PER_DEADLOCK),
    setbacks: setbacks >= cellCount ? 0 : Math.min(cellCount, setbacks + SETBACKS_PER_DEADLOCK),
  };
}

/**
 * Applies the clearances to a rank. Entities on the clearance of their own color join it, since they stand in its way
 * too. If `isQueued`, they carry it one junction further. Entities whose way cannot be cleared give up their ticket.
 */
export function updateRank(context: RoundContext, rank: Rank, received: Clearance | null, isQueued: boolean): Rank {
  const { color } = rank.ticket;
  let { ticket, reach } = rank;
  if (nextOf(context.routes, color) === null) reach = 0;
  else if (received?.ticket.color === color && !holdFrom(context, received.ticket)?.stuck) {
    ticket = older(ticket, received.ticket);
    reach = Math.max(reach, received.reach, Number(isQueued));
  }
  if (reach > 0 && holdFrom(context, ticket)?.stuck) return newRank(context, color, rank.setbacks);
  return ticket === rank.ticket && reach === rank.reach ? rank : { ticket, reach, setbacks: rank.setbacks };
}

/** The `reach` to offer. Entities that are pushed off a junction have that junction ahead of them again. */
export function offeredReach({ reach }: Rank, isPushed: boolean, neighbors: Neighbors): number {
  return isPushed && reach > 0 ? reach + Number(isJunction(neighbors)) : reach;
}

/** The rank of the entities of an offer, once they have landed on this cell. */
export function rankOnLanding({ neighbors }: RoundContext, ticket: Ticket, { pushedBy, reach, setbacks }: Offer): Rank {
  if (pushedBy !== null) return { ticket, reach, setbacks };
  return { ticket, reach: reachAfter(reach, neighbors), setbacks: reach > 0 ? setbacks : Math.max(0, setbacks - 1) };
}
