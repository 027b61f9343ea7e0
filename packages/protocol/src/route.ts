/** Route: for each color, the hops to its nearest target and the neighbor to go by. */
import { at } from '@cellflow/base';
import type { Random } from '@cellflow/random';
import type { Cell, Color, Port } from './cell.ts';
import type { NeighborNotes } from './policy.ts';

/** Each list is by color. */
export interface Routes {
  /** Null stands for infinity. */
  readonly dist: readonly (number | null)[];
  readonly next: readonly (Port | null)[];
  /** For how many rounds `dist` has been the same and finite, up to `STEADY_ROUNDS`. */
  readonly steady: readonly number[];
}

/** In a region that is cut off, distances count up to the cap, and each rises at least every second round. */
const STEADY_ROUNDS = 2;

export function noRoutes({ config: { colors } }: Cell): Routes {
  const none = colors.map(() => null);
  return { dist: none, next: none, steady: colors.map(() => 0) };
}

function replaced<Item>(items: readonly Item[], index: number, item: Item): readonly Item[] {
  return items[index] === item ? items : items.with(index, item);
}

export function route(
  cell: Cell,
  old: Routes,
  neighborNotes: NeighborNotes<{ readonly state: Pick<Routes, 'dist'> }>,
): Routes {
  let { dist, next, steady } = old;
  for (let color = 0; color < cell.config.colors.length; color++) {
    let least = cell.targets.includes(color) ? 0 : cell.config.cellCount;
    let nearest: Port | null = null;
    for (let port = 0; port < neighborNotes.length; port++) {
      const theirs = neighborNotes[port]?.state.dist[color] ?? null;
      // Ties go to the lowest id, so every replay agrees.
      if (theirs !== null && theirs + 1 < least) {
        least = theirs + 1;
        nearest = port;
      }
    }
    const hops = least < cell.config.cellCount ? least : null;
    const held = hops !== null && hops === dist[color];
    steady = replaced(steady, color, held ? Math.min(STEADY_ROUNDS, at(steady, color) + 1) : 0);
    dist = replaced(dist, color, hops);
    next = replaced(next, color, nearest);
  }
  return dist === old.dist && next === old.next && steady === old.steady ? old : { dist, next, steady };
}

/** Where entities of the color may move: `next`, but only on a distance that has held steady. */
export function heading(routes: Routes, color: Color | null): Port | null {
  return color !== null && at(routes.steady, color) >= STEADY_ROUNDS ? at(routes.next, color) : null;
}

export function anyPort({ neighbors }: Cell, random: Random): Port | null {
  return random.pick([null, ...neighbors.keys()]);
}

export function scrambledRoutes(cell: Cell, random: Random): Routes {
  const { colors, cellCount } = cell.config;
  return {
    dist: colors.map(() => (random.chance(0.2) ? null : random.integer(0, 2 * cellCount))),
    next: colors.map(() => anyPort(cell, random)),
    steady: colors.map(() => random.integer(0, STEADY_ROUNDS + 1)),
  };
}
