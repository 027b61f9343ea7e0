/** The control variables that belong to a cell's entities, and how they change when entities arrive and leave. */
import type { Cargo } from '../cargo.ts';
import { older, type Ticket } from '../ticket.ts';
import type { Course } from './course.ts';
import { newRank, type Rank } from './rank.ts';
import type { RoundContext } from './round-context.ts';
import { newTurn, type Turn } from './turns.ts';

export interface Occupants {
  readonly rank: Rank;
  /** The ticket of the entities that arrived last, if others were here before them. */
  readonly lastTicket: Ticket | null;
  /** The first round in which the entities did not move. Null if they moved in the latest round. */
  readonly stillSince: number | null;
  readonly turn: Turn;
  /** Null if they have no route, or are making way. */
  readonly course: Course | null;
}

export function newOccupants(context: RoundContext, rank: Rank): Occupants {
  return { rank, lastTicket: null, stillSince: null, turn: newTurn(context, rank.ticket.color), course: null };
}

/** The previous round's occupants if they fit the cargo. After a restart or a scramble, they are replaced. */
export function validOccupants(context: RoundContext, previous: Occupants | null): Occupants | null {
  const { color } = context.cargo;
  if (color === null) return null;
  const isValid = previous?.rank.ticket.color === color && previous.rank.ticket.round <= context.clock.round;
  return isValid ? previous : newOccupants(context, newRank(context, color));
}

/** The ticket that the entities' way is being cleared for. Null if they have no clearance. */
export function clearedTicket(occupants: Occupants | null): Ticket | null {
  return occupants && occupants.rank.reach > 0 ? occupants.rank.ticket : null;
}

export function stillRoundsOf(occupants: Occupants | null, round: number): number {
  return Math.max(0, round - (occupants?.stillSince ?? round));
}

export const hasFirstLeft = (before: Cargo, after: Cargo): boolean => after.entities[0]?.id !== before.entities[0]?.id;

/**
 * The occupants that are still on the cell after the slide and the crossing. Once the first entity has left, the next
 * takes a new turn, and the oldest ticket has left too. If it stayed, a cell in a steady stream would grow old for ever.
 */
export function afterMove(context: RoundContext, occupants: Occupants, hasSlid: boolean, after: Cargo): Occupants {
  const { cargo: before, clock } = context;
  const { rank, lastTicket, turn, course } = occupants;
  const hasMoved = hasSlid || after.entities.length < before.entities.length;
  const stillSince = hasMoved ? null : Math.min(occupants.stillSince ?? clock.round, clock.round);
  if (!hasFirstLeft(before, after)) {
    return stillSince === occupants.stillSince ? occupants : { rank, lastTicket, stillSince, turn, course };
  }
  return {
    rank: rank.reach > 0 || lastTicket === null ? rank : { ...rank, ticket: lastTicket },
    lastTicket: null,
    stillSince,
    turn: newTurn(context, rank.ticket.color),
    course: course && { ...course, aside: false },
  };
}

/** Entities on one cell move together, so arrivals and those already here share the better rank. */
export function joinedBy(occupants: Occupants, arrivals: Rank): Occupants {
  const { ticket, reach, setbacks } = occupants.rank;
  const rank = {
    ticket: older(ticket, arrivals.ticket),
    reach: Math.max(reach, arrivals.reach),
    setbacks: Math.max(setbacks, arrivals.setbacks),
  };
  return { ...occupants, rank, lastTicket: arrivals.ticket };
}
