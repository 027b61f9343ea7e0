/** The paper's Route: distance-vector routing from each cell to the nearest target of each color. */
import { at } from '@cellflow/base';
import type { Random } from '@cellflow/random';
import { type Cell, type Color, isTarget, mayLeaveBy, type Port } from './cell.ts';
import { type ClosedField, isOpen } from './closed.ts';
import { withItem } from './deep-equal.ts';
import type { NeighborNotes } from './policy.ts';

/** A cell's routing table. Each list is indexed by color. */
export interface Routes {
  /** The number of hops to the nearest target, or null (infinity) if there is no route. */
  readonly dist: readonly (number | null)[];
  /** The neighbor that is one hop nearer to the target. Null at a target, or if there is no route. */
  readonly next: readonly (Port | null)[];
  /** For how many consecutive rounds `dist` has been finite and unchanged, capped at `STEADY_ROUNDS`. */
  readonly steady: readonly number[];
}

/**
 * Entities move only after `dist` has been unchanged for this many rounds. In a region that is cut off from its target,
 * distances count up to `cellCount`, and each one rises at least every second round, so entities there stand still.
 * Only on a one-way loop does a distance rise once for each lap of the news, and entities may circle until it is infinite.
 */
const STEADY_ROUNDS = 2;

export function noRoutes({ config: { colors } }: Cell): Routes {
  const none = colors.map(() => null);
  return { dist: none, next: none, steady: colors.map(() => 0) };
}

/**
 * Recomputes the routes from the neighbors' distances. A distance of `cellCount` or more counts as infinite, and so
 * does a closed neighbor's. Lists that did not change keep their identity, and callers rely on that to detect changes.
 */
export function route(
  cell: Cell,
  old: Routes,
  neighborNotes: NeighborNotes<{ readonly state: Pick<Routes, 'dist'> & ClosedField }>,
): Routes {
  const { cellCount, colors } = cell.config;
  const distByPort = neighborNotes.map((notes, port) =>
    isOpen(notes) && mayLeaveBy(cell, port) ? notes.state.dist : null,
  );
  let { dist, next, steady } = old;
  for (let color = 0; color < colors.length; color++) {
    let minHops = isTarget(cell, color) ? 0 : cellCount;
    let nearest: Port | null = null;
    for (let port = 0; port < distByPort.length; port++) {
      const neighborHops = distByPort[port]?.[color] ?? cellCount;
      // Ties go to the lowest id, so every replay agrees.
      if (neighborHops + 1 < minHops) {
        minHops = neighborHops + 1;
        nearest = port;
      }
    }
    const hops = minHops < cellCount ? minHops : null;
    const unchanged = hops !== null && hops === dist[color];
    if (unchanged && next[color] === nearest && steady[color] === STEADY_ROUNDS) continue;
    steady = withItem(steady, color, unchanged ? Math.min(STEADY_ROUNDS, at(steady, color) + 1) : 0);
    dist = withItem(dist, color, hops);
    next = withItem(next, color, nearest);
  }
  return dist === old.dist && next === old.next && steady === old.steady ? old : { dist, next, steady };
}

/** The port toward which entities of the color may move: `next` once `dist` is steady, and otherwise null. */
export function steadyNext(routes: Routes, color: Color | null): Port | null {
  return color !== null && at(routes.steady, color) >= STEADY_ROUNDS ? at(routes.next, color) : null;
}

/** A random port or null, for scrambles. */
export function randomPort({ neighbors }: Cell, random: Random): Port | null {
  return random.pick([null, ...neighbors.keys()]);
}

export function scrambledRoutes(cell: Cell, random: Random): Routes {
  const { colors, cellCount } = cell.config;
  return {
    dist: colors.map(() => (random.chance(0.2) ? null : random.integer(0, 2 * cellCount))),
    next: colors.map(() => randomPort(cell, random)),
    steady: colors.map(() => random.integer(0, STEADY_ROUNDS + 1)),
  };
}
