/**
 * Turns: the order in which entities may enter a cell or a two-way stretch. Entities take a turn when they reach the
 * front of their cell, so it is first come, first served.
 *
 * Changing colors at a cell wastes time, and changing directions in a stretch wastes more. So entities that find another
 * color under way defer their turn, once, and that color sends several entities in a row. The turn then only grows
 * older, so it comes.
 */
import type { Cell, Color } from '../cell.ts';
import type { Ticket } from '../ticket.ts';
import type { Stretch } from './messages.ts';
import type { RoundContext } from './round-context.ts';
import { headwayRounds } from './timing.ts';

/** `scramble` picks from this list, so its order must not change. */
export const PHASES = ['new', 'deferred', 'due'] as const;

export interface Turn {
  /** Turns are compared like tickets: the older goes first. */
  readonly ticket: Ticket;
  /** A `new` turn can be deferred to a later round. When that round has come it is `due`, and stays so. */
  readonly phase: (typeof PHASES)[number];
}

/** How long a turn is deferred, as a multiple of the time in which `batch` entities pass. */
const CELL_DEFERRAL = 0.4;
const STRETCH_DEFERRAL = 2.8;

function deferredRounds(cell: Cell, batches: number): number {
  return Math.max(1, Math.round(batches * cell.config.batch * headwayRounds(cell)));
}

export function newTurn({ cell, clock }: RoundContext, color: Color): Turn {
  return { ticket: { round: clock.round, origin: cell.id, color }, phase: 'new' };
}

function deferredTurn({ cell, clock }: RoundContext, color: Color, batches: number): Turn {
  return { ticket: { round: clock.round + deferredRounds(cell, batches), origin: cell.id, color }, phase: 'deferred' };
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
  const { ticket, phase } = previous;
  const latestValid = phase === 'deferred' ? clock.round + deferredRounds(cell, STRETCH_DEFERRAL) : clock.round;
  if (ticket.color !== color || ticket.round > latestValid) return newTurn(context, color);
  if (phase === 'due') return previous;
  if (phase === 'deferred') {
    const isStretchFree = stretch?.continues === true && stretch.against === null;
    if (ticket.round <= clock.round) return { ticket, phase: 'due' };
    return isStretchFree ? { ...newTurn(context, color), phase: 'due' } : previous;
  }
  if (stretch?.against?.inside) return deferredTurn(context, color, STRETCH_DEFERRAL);
  const isTaken = occupant !== null && occupant !== color && !stretch?.continues;
  return isTaken ? deferredTurn(context, color, CELL_DEFERRAL) : previous;
}
