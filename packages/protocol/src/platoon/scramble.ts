/**
 * Generates arbitrary control variables, to test that the protocol recovers from any state.
 * Recorded runs replay their scrambles, so the order of the random draws must not change.
 */
import type { Random } from '@cellflow/random';
import type { Cell, Color, Port } from '../cell.ts';
import { randomPort, scrambledRoutes } from '../route.ts';
import type { Control } from './control.ts';
import { ROLES } from '../making-way/search.ts';
import type { Ticket } from '../ticket.ts';

const FAR_FUTURE = 1_000_000_000;

export function scramble(cell: Cell, round: number, random: Random): Control {
  const { cellCount, batch } = cell.config;
  const colors = [...cell.config.colors.keys()];
  const flip = (): boolean => random.chance(0.5);
  const orNull = <Value>(value: Value): Value | null => (random.chance(0.25) ? null : value);
  const somePorts = (): Port[] => [...cell.neighbors.keys()].filter(flip);
  // Rounds near the current one are the most likely to be accepted as valid. Round 0 makes equal tickets likely.
  const anyRound = (): number =>
    random.pick([0, random.integer(0, round), round + random.integer(0, cellCount), random.integer(0, FAR_FUTURE)]);
  const anyTicket = (color: Color = random.integer(0, colors.length - 1)): Ticket => ({
    round: anyRound(),
    origin: random.pick([0, cell.id, random.integer(0, cellCount - 1)]),
    color,
  });

  return {
    routes: scrambledRoutes(cell, random),
    openPlatoons: cell.sources.map(({ color }) =>
      orNull({ ticket: flip() ? anyTicket(color) : anyTicket(), size: random.integer(0, 2 * batch) }),
    ),
    ticket: colors.length > 0 ? orNull(anyTicket()) : null,
    claims: colors.filter(flip).map((color) => ({
      ticket: anyTicket(color),
      dist: random.integer(0, cellCount),
      next: randomPort(cell, random),
      upstream: somePorts(),
      merges: flip(),
    })),
    search:
      colors.length > 0 && flip()
        ? {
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
          }
        : null,
    statuses: colors.filter(flip).map((color) => ({
      status: { color, rival: flip(), clearing: orNull(anyTicket()), stuck: flip() },
      upstream: somePorts(),
    })),
    asks: randomPort(cell, random),
    moving: randomPort(cell, random),
    refusal: null,
    signal: randomPort(cell, random),
  };
}
