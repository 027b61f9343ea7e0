/** Which neighbor a cell's entities head for: the next on their route, or a free one that is nearly as good. */
import { at } from '@cellflow/base';
import { mayLeaveBy, type Port } from '../cell.ts';
import type { Ticket } from '../ticket.ts';
import { isOpposed } from './paths.ts';
import type { RoundContext } from './round-context.ts';
import { costOf, isNearer, nextOf } from './routes.ts';
import { mustYield } from './stretches.ts';
import { crossingRounds } from './timing.ts';
import { hopCost, stepCost } from './tolls.ts';

/** After standing for the time of one hop, entities accept a way that is dearer by this many hops. */
const DETOUR_HOPS = 1.8;

/** Only a neighbor that is nearer the target counts, so entities never go in a circle. */
function isFreeWay({ cell, routes, neighbors }: RoundContext, turn: Ticket, port: Port): boolean {
  const notes = neighbors[port];
  if (notes?.state.color !== null || !isNearer(notes.route, routes.published, turn.color)) return false;
  return mayLeaveBy(cell, port) && !isOpposed(neighbors, turn.color, port) && !mustYield(neighbors, turn, port);
}

/** Null if the entities have no route. `previous` is the neighbor that they headed for in the previous round. */
export function steer(context: RoundContext, turn: Ticket, stillRounds: number, previous: Port | null): Port | null {
  const { cell, routes, neighbors } = context;
  const { color } = turn;
  const next = nextOf(routes, color);
  if (next === null) return null;
  if (previous !== null && previous !== next && isFreeWay(context, turn, previous)) return previous;
  const occupant = neighbors[next]?.state.color ?? color;
  if (occupant === color || stillRounds === 0) return next;

  const detour = (DETOUR_HOPS * hopCost(cell) * stillRounds) / crossingRounds(cell);
  let least = (costOf(routes.published, color) ?? 0) + detour + 1;
  let way = next;
  for (let port = 0; port < neighbors.length; port++) {
    const cost = (costOf(neighbors[port]?.route, color) ?? Infinity) + stepCost(cell, at(routes.tolls, color), port);
    if (cost < least && isFreeWay(context, turn, port)) [least, way] = [cost, port];
  }
  return way;
}
