/** The control variables of a cell under policy `weave`, and the notes that it publishes from them. */
import type { Cell, Port } from '../cell.ts';
import { closedFieldOf } from '../closed.ts';
import type { Refusal } from '../crossing/messages.ts';
import { roomNote } from '../making-way/room-note.ts';
import type { CellState } from '../policy.ts';
import { aheadNote, claimNote, NO_NEWS } from './downstream-status.ts';
import type { WaitNote, Want, WeaveNotes } from './messages.ts';
import type { Occupants } from './occupants.ts';
import { NO_PATHS, pathNote } from './paths.ts';
import type { CellPlan } from './plan.ts';
import { nextOf, noRoutes, withdrawn } from './routes.ts';
import { NEW_SOURCE } from './sources.ts';

export interface Control extends CellPlan {
  /** See `RoundContext`. */
  readonly streak: number;
  /** The neighbor that this cell will send an offer to in the next round. */
  readonly asks: Port | null;

  // The remaining variables record the latest round for `inspect`. The protocol never reads them.

  /** The neighbor that the entities moved toward. */
  readonly moving: Port | null;
  /** Why this cell's own offer was refused, if it was. */
  readonly refusal: Refusal | null;
  /** Why the source that was ready could not place its entity, if it could not. */
  readonly sourceRefusal: Refusal | null;
  /** The neighbor whose offer this cell granted. */
  readonly signal: Port | null;
}

export function initialControl(cell: Cell): Control {
  return {
    routes: noRoutes(cell),
    sources: cell.sources.map(() => NEW_SOURCE),
    paths: NO_PATHS,
    news: NO_NEWS,
    occupants: null,
    clearance: null,
    hold: null,
    search: null,
    keptFor: null,
    streak: 0,
    asks: null,
    moving: null,
    refusal: null,
    sourceRefusal: null,
    signal: null,
  };
}

function wantNote({ rank, turn, course }: Occupants, port: Port): Want | null {
  if (course?.want !== port) return null;
  const candidate = course.wait?.candidate ?? null;
  return {
    ticket: rank.ticket,
    turn: turn.ticket,
    deferred: turn.phase === 'deferred',
    blocking: course.blocking,
    aside: course.aside,
    yielding: course.yielding,
    candidate,
  };
}

function waitNote({ course }: Occupants): WaitNote | null {
  const candidate = course?.wait?.candidate ?? null;
  return course && (candidate || course.head) ? { candidate, head: course.head } : null;
}

export function notes(
  cell: Cell,
  { cargo, control }: CellState<Control>,
  port: Port,
  published?: WeaveNotes,
): WeaveNotes {
  const { routes, paths, news, occupants, clearance } = control;
  const asks = control.asks === port;
  const isSameState = published?.state.color === cargo.color && published.state.asks === asks;
  const ahead = aheadNote(paths, news, port);
  return {
    route: cell.closed ? withdrawn(routes.published) : routes.published,
    state: isSameState ? published.state : { color: cargo.color, asks, closed: closedFieldOf(cell) },
    path: pathNote(paths, port),
    want: occupants && wantNote(occupants, port),
    claim: claimNote(routes, news, port),
    ahead,
    // Only a neighbor that a path comes from can be waiting for this cell.
    wait: ahead && occupants && waitNote(occupants),
    clear: clearance && clearance.reach > 0 && nextOf(routes, clearance.ticket.color) === port ? clearance : null,
    hold: control.hold,
    room: roomNote(cell, cargo, control.search, port),
  };
}
