/**
 * Generates arbitrary control variables, to test that the protocol recovers from any state.
 * Recorded runs replay their scrambles, so the order of the random draws must not change.
 */
import type { Random } from '@cellflow/random';
import { type Arbitrary, arbitrary } from '../arbitrary.ts';
import type { Cell, Color } from '../cell.ts';
import { randomPort } from '../route.ts';
import { type Control, initialControl } from './control.ts';
import type { Course } from './course.ts';
import { CLEARING_COST } from './deadlock.ts';
import { type Candidate, type Claim, type DownstreamStatus, FULL_LOAD } from './messages.ts';
import type { Rank } from './rank.ts';
import type { Routes } from './routes.ts';
import type { Source } from './sources.ts';
import { HOP_COST } from './tolls.ts';
import { PHASES, type Turn } from './turns.ts';

interface Draws extends Arbitrary {
  readonly cell: Cell;
  readonly random: Random;
  /** Small values are the most likely to be accepted as valid, and huge ones to do lasting harm. */
  readonly anyCount: () => number;
  readonly anyCell: () => number;
}

function anyRoutes({ cell, random, orNull, anyCount }: Draws): Routes {
  const { colors } = cell.config;
  return {
    published: {
      latest: colors.map(anyCount),
      generation: colors.map(anyCount),
      cost: colors.map(() => orNull(HOP_COST * anyCount())),
      dist: colors.map(() => orNull(anyCount())),
    },
    next: colors.map(() => randomPort(cell, random)),
    tolls: colors.map(() => cell.neighbors.map(anyCount)),
  };
}

function anyRank({ anyTicket, anyCount, flip }: Draws, color?: Color): Rank {
  return { ticket: anyTicket(color), reach: flip() ? 0 : anyCount(), setbacks: anyCount() };
}

function anyTurn({ anyTicket, random }: Draws, color?: Color): Turn {
  return { ticket: anyTicket(color), phase: random.pick(PHASES) };
}

function anyCandidate({ random, orNull, anyTicket, anyCell, anyCount }: Draws): Candidate | null {
  const cost = random.pick([0, 2, CLEARING_COST]);
  return orNull({ ticket: anyTicket(), cell: anyCell(), cost, waiter: orNull(anyCell()), hops: anyCount() });
}

function anyClaim(draws: Draws, color?: Color): Claim {
  return { turn: draws.anyTicket(color), inside: draws.flip(), candidate: anyCandidate(draws) };
}

function anyStatus(draws: Draws, color: Color): DownstreamStatus {
  const { flip, orNull, anyRound, anyCount } = draws;
  const stretch = orNull({ continues: flip(), claimed: flip(), against: orNull(anyClaim(draws)) });
  return {
    color,
    complete: flip(),
    since: anyRound(),
    crowd: anyCount(),
    queue: anyCount(),
    stranded: flip(),
    headroom: orNull({ free: anyCount(), passesSource: flip(), oldest: orNull(draws.anyTicket()) }),
    stretch,
  };
}

function anySource(draws: Draws, color: Color): Source {
  const { flip, orNull, anyRound, anyCount } = draws;
  const someColor = (): Color | undefined => (flip() ? color : undefined);
  return {
    isDue: flip(),
    credit: anyCount() - anyCount(),
    next: orNull({ rank: anyRank(draws, someColor()), turn: anyTurn(draws, someColor()) }),
    streak: anyCount(),
    loadedRounds: anyCount(),
    renewal: orNull({ round: anyRound(), isFirst: flip() }),
  };
}

function anyCourse(draws: Draws): Course | null {
  const { cell, random, flip, orNull, anyTicket, anyRound, anyCell, anyCount } = draws;
  const want = randomPort(cell, random);
  if (want === null) return null;
  const deadlock = orNull({ waiter: orNull(anyCell()) });
  return {
    want,
    aside: flip(),
    blocking: flip(),
    yielding: flip(),
    yieldsTo: orNull(anyTicket()),
    wait: orNull({
      port: randomPort(cell, random) ?? want,
      since: anyRound(),
      candidate: anyCandidate(draws),
      deadlock,
    }),
    head: orNull({ cell: anyCell(), hops: anyCount() }),
  };
}

export function scramble(cell: Cell, round: number, random: Random): Control {
  const { cellCount } = cell.config;
  const colors = [...cell.config.colors.keys()];
  if (colors.length === 0) return initialControl(cell);
  const draws: Draws = {
    ...arbitrary(cell, round, random),
    cell,
    random,
    anyCount: () => random.integer(0, random.pick([3, 3, 2 * cellCount, 1_000_000_000])),
    anyCell: () => random.pick([cell.id, random.integer(0, cellCount - 1), ...cell.neighbors.map(({ id }) => id)]),
  };
  const { flip, orNull, somePorts, anyRound, anyTicket, anySearch, anyCount } = draws;

  return {
    routes: anyRoutes(draws),
    sources: cell.sources.map(({ color }) => anySource(draws, color)),
    paths: colors.filter(flip).map((color) => ({
      color,
      load: random.integer(0, 2 * FULL_LOAD),
      next: randomPort(cell, random),
      since: anyRound(),
      upstream: somePorts(),
    })),
    news: {
      statuses: colors.filter(flip).map((color) => anyStatus(draws, color)),
      claims: colors.filter(flip).map((color) => anyClaim(draws, color)),
    },
    occupants: orNull({
      rank: anyRank(draws),
      lastTicket: orNull(anyTicket()),
      stillSince: orNull(anyRound()),
      turn: anyTurn(draws),
      course: anyCourse(draws),
    }),
    clearance: orNull({ ticket: anyTicket(), reach: anyCount() }),
    hold: orNull({ ticket: anyTicket(), stuck: flip() }),
    search: anySearch(),
    keptFor: randomPort(cell, random),
    streak: anyCount(),
    asks: randomPort(cell, random),
    moving: randomPort(cell, random),
    refusal: null,
    sourceRefusal: null,
    signal: randomPort(cell, random),
  };
}
