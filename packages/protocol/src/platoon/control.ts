/** The control variables of a cell under policy `platoon`, and the notes that it publishes from them. */
import type { Cell, Port } from '../cell.ts';
import { closedFieldOf } from '../closed.ts';
import type { CellState } from '../policy.ts';
import { noRoutes } from '../route.ts';
import { claimNote, NO_CLAIMS } from './claims.ts';
import { aheadNote, NO_STATUSES } from './downstream-status.ts';
import type { Refusal } from '../crossing/messages.ts';
import { roomNote } from '../making-way/room-note.ts';
import type { PlatoonNotes } from './messages.ts';
import type { CellPlan } from './plan.ts';

export interface Control extends CellPlan {
  /** The neighbor that this cell will send an offer to in the next round. */
  readonly asks: Port | null;

  // The remaining variables record the latest round for `inspect`. The protocol never reads them.

  /** The neighbor that the entities moved toward. */
  readonly moving: Port | null;
  /** Why this cell's own offer was refused, if it was. */
  readonly refusal: Refusal | null;
  /** The neighbor whose offer this cell granted. */
  readonly signal: Port | null;
}

const NO_PLATOONS: Control['openPlatoons'] = [];

export function initialControl(cell: Cell): Control {
  return {
    routes: noRoutes(cell),
    openPlatoons: cell.sources.length === 0 ? NO_PLATOONS : cell.sources.map(() => null),
    ticket: null,
    claims: NO_CLAIMS,
    search: null,
    statuses: NO_STATUSES,
    asks: null,
    moving: null,
    refusal: null,
    signal: null,
  };
}

export function notes(cell: Cell, state: CellState<Control>, port: Port, published?: PlatoonNotes): PlatoonNotes {
  const { routes, claims, statuses } = state.control;
  const asks = state.control.asks === port;
  const claim = claimNote(claims, port, published?.claim ?? null);
  const ahead = aheadNote(statuses, port, published?.ahead ?? null);
  const room = roomNote(cell, state.cargo, state.control.search, port);
  if (published?.state.dist !== routes.dist || published.state.asks !== asks) {
    return { state: { dist: routes.dist, asks, closed: closedFieldOf(cell) }, claim, ahead, room };
  }
  const upToDate = published.claim === claim && published.ahead === ahead && published.room === room;
  return upToDate ? published : { state: published.state, claim, ahead, room };
}
