/**
 * Generates arbitrary control variables, to test that the protocol recovers from any state.
 * Recorded runs replay their scrambles, so the order of the random draws must not change.
 */
import type { Random } from '@cellflow/random';
import { arbitrary } from '../arbitrary.ts';
import type { Cell } from '../cell.ts';
import { randomPort, scrambledRoutes } from '../route.ts';
import type { Control } from './control.ts';

export function scramble(cell: Cell, round: number, random: Random): Control {
  const { cellCount, batch } = cell.config;
  const colors = [...cell.config.colors.keys()];
  const { flip, orNull, somePorts, anyTicket, anySearch } = arbitrary(cell, round, random);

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
    search: anySearch(),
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
