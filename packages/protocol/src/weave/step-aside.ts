/** The cheap way to end a deadlock: one entity at a junction steps onto an empty neighbor, and lets the next one pass. */
import { type Color, mayLeaveBy, type Port } from '../cell.ts';
import { isJunction, type RoundContext } from './round-context.ts';
import { costOf, isNearer, nextOf } from './routes.ts';

/** An entity with more setbacks has stepped aside to no effect, and does not try again until it has made progress. */
const MAX_SETBACKS = 4;

// What speaks against stepping onto a neighbor. The sum must stay below `CLEARING_COST`.
const FARTHER_COST = 2;
const ONCOMING_PATH_COST = 1;
const OUTGOING_PATH_COST = 2;
const IN_THE_WAY_COST = 8;

export interface WayAside {
  readonly port: Port;
  readonly cost: number;
}

/** The best neighbor for the cell's entity to step aside to, or null if it cannot. */
export function wayAside(context: RoundContext, color: Color, setbacks: number): WayAside | null {
  const { cell, cargo, routes, neighbors } = context;
  if (cargo.entities.length > 1 || setbacks > MAX_SETBACKS || !isJunction(neighbors)) return null;
  let best: WayAside | null = null;
  for (let port = 0; port < neighbors.length; port++) {
    const notes = neighbors[port];
    if (notes?.state.color !== null || notes.room || costOf(notes.route, color) === null) continue;
    if (port === nextOf(routes, color) || !mayLeaveBy(cell, port)) continue;
    const isInTheWay = neighbors.some((other) => other?.want && nextOf(routes, other.want.ticket.color) === port);
    const cost =
      (isNearer(notes.route, routes.published, color) ? 0 : FARTHER_COST) +
      (notes.path ? ONCOMING_PATH_COST : 0) +
      (notes.ahead ? OUTGOING_PATH_COST : 0) +
      (isInTheWay ? IN_THE_WAY_COST : 0);
    if (!best || cost < best.cost) best = { port, cost };
  }
  return best;
}
