/** The control variables of a cell under policy `platoon`, and what it shows of them. */
import type { Cell, Port } from '../cell.ts';
import type { CellState } from '../policy.ts';
import { noRoutes } from '../route.ts';
import { claimNote, NO_CLAIMS } from './claims.ts';
import type { PlatoonNotes, Refusal, RoomNote } from './messages.ts';
import { aheadNote, NO_WARNINGS } from './downstream-status.ts';
import type { Plan } from './plan.ts';
import { escape } from './make-way.ts';
import { packingWay } from './slide.ts';

export interface Control extends Plan {
  /** The neighbor that gets an offer in the coming round. */
  readonly asks: Port | null;
  /** The rest only records the latest round, for people to read. */
  readonly moving: Port | null;
  /** The answer to this cell's own offer. */
  readonly refusal: Refusal | null;
  readonly signal: Port | null;
}

export function fresh(cell: Cell): Control {
  return {
    routes: noRoutes(cell),
    releases: cell.sources.map(() => null),
    ticket: null,
    claims: NO_CLAIMS,
    search: null,
    warnings: NO_WARNINGS,
    asks: null,
    moving: null,
    refusal: null,
    signal: null,
  };
}

function roomNote(cell: Cell, { cargo, control: { search } }: CellState<Control>, port: Port): RoomNote | null {
  if (search === null) return null;
  const { ticket, reach, cost, found, spare } = search;
  const packs = spare && packingWay(cell, cargo, port) !== null ? cargo.color : null;
  const push = escape(search) !== port ? null : search.intoPack ? 'pack' : 'on';
  return { ticket, reach, cost, found, spare, packs, push };
}

function sameItems<Item>(a: readonly Item[] | null, b: readonly Item[] | null): boolean {
  return a === b || (a !== null && a.length === b?.length && a.every((item, index) => item === b[index]));
}

export function notes(cell: Cell, state: CellState<Control>, port: Port, published?: PlatoonNotes): PlatoonNotes {
  const { routes, claims, warnings } = state.control;
  const asks = state.control.asks === port;
  const claim = claimNote(claims, port, published?.claim ?? null);
  const ahead = aheadNote(warnings, port);
  const room = roomNote(cell, state, port);
  if (published?.state.dist !== routes.dist || published.state.asks !== asks) {
    return { state: { dist: routes.dist, asks }, claim, ahead, room };
  }
  const holds = published.claim === claim && sameItems(published.ahead, ahead) && published.room === room;
  return holds ? published : { state: published.state, claim, ahead, room };
}
