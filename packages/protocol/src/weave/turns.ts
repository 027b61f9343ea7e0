/**
 * Turns: the order in which entities may enter a cell or a two-way stretch. Entities take a turn when they reach the
 * front of their cell, so it is first come, first served.
 *
 * Changing colors at a cell wastes time, and changing directions in a stretch wastes more. So entities that find another
 * color under way put their turn off, once, and that color sends several entities in a row. The turn then only grows
 * older, so it comes.
 */
import type { Cell, Color } from '../cell.ts';
import type { Ticket } from '../ticket.ts';
import type { Stretch } from './messages.ts';
import type { RoundContext } from './round-context.ts';
import { headwayRounds } from './timing.ts';

export interface Turn {
  /** Turns are compared like tickets: the older goes first. */
  readonly ticket: Ticket;
  readonly deferred: boolean;
}

/** How long a turn is put off, as a multiple of the time in which `batch` entities pass. */
const CELL_DEFERRAL = 0.4;
const STRETCH_DEFERRAL = 2.8;

const deferral = (cell: Cell, batches: number): number => Math.round(batches * cell.config.batch * headwayRounds(cell));

export function newTurn({ cell, clock }: RoundContext, color: Color, deferredRounds = 0): Turn {
  return { ticket: { round: clock.round + deferredRounds, origin: cell.id, color }, deferred: deferredRounds > 0 };
}

/** The turn of entities that want a cell. `occupant` is the color on that cell, and `stretch` is what it reports. */
export function updateTurn(
  context: RoundContext,
  color: Color,
  occupant: Color | null,
  stretch: Stretch | null | undefined,
  previous: Turn,
): Turn {
  const { cell, clock } = context;
  const { ticket, deferred } = previous;
  const isTooLate = ticket.round > clock.round && ticket.round > clock.round + deferral(cell, STRETCH_DEFERRAL);
  if (ticket.color !== color || isTooLate) return newTurn(context, color);
  if (deferred) return previous;
  if (stretch?.against?.inside) return newTurn(context, color, Math.max(1, deferral(cell, STRETCH_DEFERRAL)));
  const isTaken = occupant !== null && occupant !== color && !stretch?.continues;
  return isTaken ? newTurn(context, color, Math.max(1, deferral(cell, CELL_DEFERRAL))) : previous;
}
