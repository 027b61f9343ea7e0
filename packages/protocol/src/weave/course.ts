/** The course of a cell's entities: the neighbor that they want to enter, and what keeps them from it. */
import { mayLeaveBy, type Port } from '../cell.ts';
import { escapePort, isMakingWay, type RoomSearch } from '../making-way/search.ts';
import { isOlder, type Ticket } from '../ticket.ts';
import { holdFrom } from './clearance.ts';
import { updateWait, type Wait } from './deadlock.ts';
import { headOf } from './lines.ts';
import type { Head } from './messages.ts';
import { clearedTicket, newOccupants, type Occupants, stillRoundsOf } from './occupants.ts';
import { afterSteppingAside, withClearance } from './rank.ts';
import { notesAt, type RoundContext, statusFrom } from './round-context.ts';
import { nextOf } from './routes.ts';
import { steer } from './steer.ts';
import { wayAside } from './step-aside.ts';
import { mustYield } from './stretches.ts';
import { isBlocking, newTurn, updateTurn } from './turns.ts';

export interface Course {
  readonly want: Port;
  /** The entity is stepping aside to that neighbor, to end a deadlock. */
  readonly aside: boolean;
  /** The entities keep another color waiting. */
  readonly blocking: boolean;
  /** A two-way stretch begins at that neighbor, and the entities may not enter it yet. */
  readonly yielding: boolean;
  /** The opposed turn that they yield to, for `inspect`. Null while their own claim is still on its way. */
  readonly yieldsTo: Ticket | null;
  readonly wait: Wait | null;
  readonly head: Head | null;
}

function directCourse(want: Port | null, aside: boolean): Course | null {
  return want === null
    ? null
    : { want, aside, blocking: false, yielding: false, yieldsTo: null, wait: null, head: null };
}

/** If the entities were chosen to end a deadlock, they step aside if they can, and otherwise take a clearance. */
export function endDeadlock(context: RoundContext, occupants: Occupants): Occupants {
  const { rank, course } = occupants;
  const deadlock = course?.wait?.deadlock;
  if (!deadlock || rank.reach > 0 || nextOf(context.routes, rank.ticket.color) === null) return occupants;
  const aside = deadlock.waiter === null ? null : wayAside(context, rank.ticket.color, rank.setbacks);
  if (aside === null) return { ...occupants, rank: withClearance(context, rank) };
  return { ...newOccupants(context, afterSteppingAside(rank)), course: directCourse(aside.port, true) };
}

function ordinaryCourse(context: RoundContext, occupants: Occupants, turn: Ticket, blocking: boolean): Course | null {
  const { neighbors, clock } = context;
  const { rank, course: previous } = occupants;
  const want = steer(context, turn, stillRoundsOf(occupants, clock.round), previous?.want ?? null);
  if (want === null) return null;
  const yielding = mustYield(neighbors, turn, want);
  const waiter = { ticket: rank.ticket, setbacks: rank.setbacks, want, yielding };
  return {
    want,
    aside: false,
    blocking,
    yielding,
    yieldsTo: yielding ? (statusFrom(neighbors, want, turn.color)?.stretch?.against?.turn ?? null) : null,
    wait: updateWait(context, waiter, previous?.wait ?? null),
    head: yielding ? null : headOf(context, want),
  };
}

/** The occupants with their turn and course for this round. */
export function withCourse(context: RoundContext, occupants: Occupants, search: RoomSearch | null): Occupants {
  const { cell, cargo, routes, neighbors } = context;
  const { rank, lastTicket, stillSince, course: previous } = occupants;
  const { color } = rank.ticket;
  if (search && (isMakingWay(search) || search.closeUpFor !== null)) {
    return { rank, lastTicket: null, stillSince, turn: newTurn(context, color), course: null };
  }

  const wanted = previous?.want ?? null;
  const occupant = notesAt(neighbors, wanted)?.state.color;
  const applicant = {
    color,
    streak: context.streak,
    isBlocking: isBlocking(neighbors, color),
    occupant: occupant ?? null,
    status: statusFrom(neighbors, wanted, color),
  };
  const turn = updateTurn(context, applicant, occupants.turn);
  if (rank.reach > 0) {
    return { rank, lastTicket: null, stillSince, turn, course: directCourse(nextOf(routes, color), false) };
  }
  const keepsSteppingAside =
    previous?.aside && occupant === null && cargo.entities.length === 1 && mayLeaveBy(cell, previous.want);
  const course = keepsSteppingAside
    ? directCourse(wanted, true)
    : ordinaryCourse(context, occupants, turn.ticket, applicant.isBlocking);
  return { rank, lastTicket, stillSince, turn, course };
}

/**
 * The neighbor that the entities slide toward, or null if they stand still. They do while an older search for room
 * counts on their cell, and while their own way is being cleared, so that they cut off nobody's path to room.
 */
export function directionOf(
  context: RoundContext,
  occupants: Occupants | null,
  search: RoomSearch | null,
): Port | null {
  if (occupants === null) return null;
  if (search && isMakingWay(search)) return escapePort(search);
  const priority = clearedTicket(occupants);
  if (search && isOlder(search.ticket, priority)) return null;
  return priority && holdFrom(context, priority) ? null : (occupants.course?.want ?? null);
}
