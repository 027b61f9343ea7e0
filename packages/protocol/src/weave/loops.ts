/**
 * One-way loops. Entities cannot back up there, so a loop that filled up would be jammed for good. These rules keep a
 * cell of it free, as bubble flow control does in a ring network:
 *
 * 1. A cell of a loop takes entities only while it is empty. Otherwise a group could later spread over the last free cell.
 * 2. Entities that join the loop give way to those on it, unless the next cell is free too.
 * 3. Two cells in a row do not count on each other's room in the same round.
 *
 * A single color needs none of this, since its routes form no cycle.
 */
import { at } from '@cellflow/base';
import type { Cell, Color, Port } from '../cell.ts';
import type { Ticket } from '../ticket.ts';
import type { RoundContext } from './round-context.ts';
import { nextOf } from './routes.ts';
import { crossingRounds } from './timing.ts';

const isOnLoop = (cell: Cell, port: Port | null): boolean => port !== null && at(cell.neighbors, port).onLoop === true;

/** The port by which the color would go on along a loop from this cell, or null. */
function loopExit({ cell, routes }: RoundContext, color: Color): Port | null {
  const next = nextOf(routes, color);
  return cell.config.colors.length > 1 && isOnLoop(cell, next) ? next : null;
}

/** Rule 2. `from` is null for a source. */
function mustGiveWay(context: RoundContext, color: Color, from: Port | null): boolean {
  const { cell, neighbors } = context;
  const next = loopExit(context, color);
  if (next === null || isOnLoop(cell, from) || neighbors[next]?.state.color === null) return false;
  return neighbors.some((notes, port) => notes?.want?.yielding === false && isOnLoop(cell, port));
}

/**
 * Rule 3. Entities that join count on room in the next cell if that is free, and otherwise on room in the previous one. The
 * two kinds take different rounds. So do steps to a higher and to a lower id, of which every loop has both.
 */
function isRoundToJoin({ cell, neighbors, clock }: RoundContext, next: Port): boolean {
  const kind = neighbors[next]?.state.color === null ? Number(at(cell.neighbors, next).id > cell.id) : 2;
  return clock.round % 3 === kind;
}

/** Whether the rules let the color onto this cell in this round. `from` is null for a source. */
export function loopAdmits(context: RoundContext, color: Color, from: Port | null): boolean {
  const next = loopExit(context, color);
  if (next === null) return true;
  if (context.cargo.color !== null) return false;
  return isOnLoop(context.cell, from) || (!mustGiveWay(context, color, from) && isRoundToJoin(context, next));
}

/**
 * Whether the cell is kept for this turn when it is the oldest. Entities that give way would starve if it never were, and
 * would stop a full loop if it always were. So it is alternately kept and released, each time for longer.
 */
export function keepsItsTurn(context: RoundContext, turn: Ticket, from: Port | null): boolean {
  if (!mustGiveWay(context, turn.color, from)) return true;
  const crossings = Math.max(0, context.clock.round - turn.round) / crossingRounds(context.cell);
  return Math.floor(Math.sqrt(crossings)) % 2 === 1;
}
