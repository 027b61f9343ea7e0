/**
 * Arbitrary values, from which the policies with tickets build their scrambles.
 * Recorded runs replay their scrambles, so the order of the random draws must not change.
 */
import type { Random } from '@cellflow/random';
import type { Cell, Color, Port } from './cell.ts';
import { ROLES, type RoomSearch } from './making-way/search.ts';
import { randomPort } from './route.ts';
import type { Ticket } from './ticket.ts';

const FAR_FUTURE = 1_000_000_000;

export interface Arbitrary {
  readonly flip: () => boolean;
  readonly orNull: <Value>(value: Value) => Value | null;
  readonly somePorts: () => Port[];
  readonly anyRound: () => number;
  /** The scenario must have a color. */
  readonly anyTicket: (color?: Color) => Ticket;
  readonly anySearch: () => RoomSearch | null;
}

export function arbitrary(cell: Cell, round: number, random: Random): Arbitrary {
  const { cellCount, colors } = cell.config;
  const flip = (): boolean => random.chance(0.5);
  // Rounds near the current one are the most likely to be accepted as valid. Round 0 makes equal tickets likely.
  const anyRound = (): number =>
    random.pick([0, random.integer(0, round), round + random.integer(0, cellCount), random.integer(0, FAR_FUTURE)]);
  const anyTicket = (color: Color = random.integer(0, colors.length - 1)): Ticket => ({
    round: anyRound(),
    origin: random.pick([0, cell.id, random.integer(0, cellCount - 1)]),
    color,
  });
  const anySearch = (): RoomSearch => ({
    ticket: anyTicket(),
    role: random.pick(ROLES),
    reach: random.integer(0, 2 * cellCount),
    cost: random.integer(0, 2 * cellCount),
    found: flip(),
    exit: randomPort(cell, random),
    exitClosesUp: flip(),
    steady: random.integer(0, 3),
    offClaim: flip(),
    closeUpFor: randomPort(cell, random),
    stuck: flip(),
  });
  return {
    flip,
    orNull: (value) => (random.chance(0.25) ? null : value),
    somePorts: () => [...cell.neighbors.keys()].filter(flip),
    anyRound,
    anyTicket,
    anySearch: () => (colors.length > 0 && flip() ? anySearch() : null),
  };
}
