/**
 * Turns: the order in which entities may enter a cell or a two-way stretch. Entities take a turn when they reach the
 * front of their cell, so it is first come, first served.
 *
 * Changing colors at a cell wastes time, and changing directions in a stretch wastes more. So entities that find another
 * color under way defer their turn, once, and that color sends several entities in a row. The turn then only grows
 * older, so it comes. A higher priority has a head start, and defers less or not at all for a lower one.
 */
import { Purpose, Random } from '@cellflow/random';
import type { Cell, Color } from '../cell.ts';
import { levelOf, outranks, turnSize } from '../priority.ts';
import { byAge, type Ticket } from '../ticket.ts';
import { type DownstreamStatus, FULL_LOAD } from './messages.ts';
import type { Neighbors, RoundContext } from './round-context.ts';
import { headwayRounds } from './timing.ts';

/** `scramble` picks from this list, so its order must not change. */
export const PHASES = ['new', 'deferred', 'due'] as const;

export interface Turn {
  /** Turns are compared like tickets: the older goes first. */
  readonly ticket: Ticket;
  /** A `new` turn can be deferred to a later round. When that round has come it is `due`, and stays so. */
  readonly phase: (typeof PHASES)[number];
}

/** Entities on a cell, or a source's next one, that want to enter a cell. */
export interface Applicant {
  readonly color: Color;
  /** How many entities have gone from their cell or source in a row, since one last deferred its turn. */
  readonly streak: number;
  readonly isBlocking: boolean;
  /** The color on the wanted cell, if any. */
  readonly occupant: Color | null;
  /** What the wanted cell reports of their path. */
  readonly status: DownstreamStatus | null;
}

/** For a cell, a turn is deferred while at most this many entities pass, and at most `batch`. */
const CELL_ENTITIES = 7.2;
/** That time is cut by a random share up to this. Fixed times lock flows into a rhythm, which can favor one of them. */
const JITTER = 0.2;
/** For a stretch, it is deferred while this many times `batch` entities pass. */
const STRETCH_BATCHES = 1.5;
/** At a cell, a turn of the highest priority counts as older than one of the lowest by the time in which this many pass. */
const PRIORITY_HEADWAYS = 3;

/** Whether turn `a` may enter the cell before `b`. */
export function comesBefore(cell: Cell, a: Ticket, b: Ticket): boolean {
  const levels = levelOf(cell.config, a.color) - levelOf(cell.config, b.color);
  const headStart = levels === 0 ? 0 : levels * PRIORITY_HEADWAYS * headwayRounds(cell);
  return (a.round - headStart - b.round || byAge(a, b)) < 0;
}

/**
 * Against one other flow, entities allow it only one entity more than their own last streak. Otherwise a color that never
 * defers would keep most of the time. Among more flows the rule is unfair, since a third color can cut a streak short.
 */
function cellDeferral({ cell, clock }: RoundContext, { color, streak, status }: Applicant): number {
  const { seed, batch } = cell.config;
  const inReturn = (status?.crowd ?? 0) <= FULL_LOAD ? streak + 1 : Infinity;
  const jitter = JITTER * new Random(seed, Purpose.deferral, cell.id, color, clock.round).fraction();
  return Math.ceil((1 - jitter) * Math.min(inReturn, batch, CELL_ENTITIES) * headwayRounds(cell));
}

function stretchDeferral({ cell }: RoundContext, hasPriority = false): number {
  return Math.ceil(STRETCH_BATCHES * turnSize(cell.config, hasPriority) * headwayRounds(cell));
}

function turnIn({ cell, clock }: RoundContext, color: Color, rounds: number, phase: Turn['phase']): Turn {
  return { ticket: { round: clock.round + rounds, origin: cell.id, color }, phase };
}

export const newTurn = (context: RoundContext, color: Color): Turn => turnIn(context, color, 0, 'new');

/** The streak of a cell or a source, once the entity with this turn has gone. */
export const streakAfter = (streak: number, { phase }: Turn): number => (phase === 'new' ? streak + 1 : 1);

/**
 * Whether the cell's entities keep another color waiting, directly or through their own color behind them. They do not
 * defer for a cell then. If they did, a queue that reached back to another crossing would starve the flow there.
 */
export function isBlocking(neighbors: Neighbors, color: Color): boolean {
  for (const notes of neighbors) {
    const want = notes?.want;
    if (want && !want.yielding && (want.blocking || want.ticket.color !== color)) return true;
  }
  return false;
}

export function updateTurn(context: RoundContext, applicant: Applicant, previous: Turn): Turn {
  const { cell, clock } = context;
  const { color, occupant } = applicant;
  const stretch = applicant.status?.stretch;
  const { ticket, phase } = previous;
  const latestValid = clock.round + (phase === 'deferred' ? stretchDeferral(context) : 0);
  if (ticket.color !== color || ticket.round > latestValid) return newTurn(context, color);
  if (phase === 'due') return previous;
  if (phase === 'deferred') {
    if (ticket.round <= clock.round) return { ticket, phase: 'due' };
    const endsEarly = stretch?.continues ? stretch.against === null : applicant.isBlocking;
    return endsEarly ? turnIn(context, color, 0, 'due') : previous;
  }
  if (stretch?.against?.inside) {
    const hasPriority = outranks(cell.config, color, stretch.against.turn.color);
    return turnIn(context, color, stretchDeferral(context, hasPriority), 'deferred');
  }
  if (stretch?.continues || occupant === null || occupant === color || applicant.isBlocking) return previous;
  if (outranks(cell.config, color, occupant)) return previous;
  return turnIn(context, color, cellDeferral(context, applicant), 'deferred');
}
