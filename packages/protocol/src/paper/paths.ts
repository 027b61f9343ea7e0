/**
 * The paper's `path` and `pint` (path intersection). A color's path follows `next` from its sources and its entities to
 * a target, and a cell on several paths is shared. Each cell knows only how the paths cross that cell itself.
 */
import { at } from '@cellflow/base';
import type { Cell, Color, Port } from '../cell.ts';
import type { NeighborNotes } from '../policy.ts';
import type { Routes } from '../route.ts';
import type { StateNote } from './messages.ts';

/** One color's path where it crosses this cell. */
export interface Path {
  readonly color: Color;
  readonly next: Port | null;
  /** The upstream neighbors: those on the path that are farther from the target and have this cell as their `next`. */
  readonly feeders: readonly Port[];
  /** The path has a shared cell here or upstream. */
  readonly behind: boolean;
  /** The path has a shared cell here or downstream. */
  readonly ahead: boolean;
}

type StateNotes = NeighborNotes<{ readonly state: StateNote }>;

/** Whether this cell is in the color's zone: its shared cells and the cells between them. The lock protects zones. */
export function inZone({ behind, ahead }: Path): boolean {
  return behind && ahead;
}

export function pathOf(paths: readonly Path[], color: Color | null): Path | undefined {
  return paths.find((path) => path.color === color);
}

/** Whether the color's path comes from the neighbor at the port, and has a shared cell there or further upstream. */
export function sharedUpstream(neighborNotes: StateNotes, port: Port, color: Color): boolean {
  return neighborNotes[port]?.state.behind.includes(color) ?? false;
}

/**
 * The colors whose path crosses this cell, in ascending order, each with its feeders. The result does not depend on the
 * cell's previous paths, so a path that is no longer used disappears.
 */
export function findPaths(
  cell: Cell,
  cargoColor: Color | null,
  routes: Routes,
  neighborNotes: StateNotes,
): [Color, Port[]][] {
  const found: [Color, Port[]][] = [];
  const feedersOf = (color: Color): Port[] => {
    let entry = found.find(([other]) => other === color);
    if (!entry) found.push((entry = [color, []]));
    return entry[1];
  };
  if (cargoColor !== null) feedersOf(cargoColor);
  if (!cell.closed) for (const { color } of cell.sources) feedersOf(color);
  neighborNotes.forEach((notes, port) => {
    for (const color of notes?.state.feeds ?? []) {
      // A feeder must be farther from the target. Otherwise a ring of cells could keep each other on a path forever.
      const neighborDist = notes?.state.dist[color] ?? null;
      const ownDist = routes.dist[color] ?? null;
      if (neighborDist !== null && ownDist !== null && neighborDist > ownDist) feedersOf(color).push(port);
    }
  });
  return found.sort(([a], [b]) => a - b);
}

/** Completes the result of `findPaths` with each path's `next`, `behind` and `ahead`. */
export function markZones(
  found: [Color, Port[]][],
  shared: boolean,
  routes: Routes,
  neighborNotes: StateNotes,
): Path[] {
  return found.map(([color, feeders]) => {
    const next = at(routes.next, color);
    const behind = shared || feeders.some((port) => sharedUpstream(neighborNotes, port, color));
    const ahead = shared || (next !== null && (neighborNotes[next]?.state.ahead.includes(color) ?? false));
    return { color, next, feeders, behind, ahead };
  });
}

/** Whether some path runs between this cell and the neighbor. These links are the edges of a group's graph. */
export function isLink(paths: readonly Path[], port: Port): boolean {
  return paths.some(({ next, feeders }) => next === port || feeders.includes(port));
}

const NO_COLORS: readonly Color[] = [];

function colorsWhere(paths: readonly Path[], test: (path: Path) => boolean): readonly Color[] {
  return paths.some(test) ? paths.filter(test).map(({ color }) => color) : NO_COLORS;
}

/** The path fields of the `state` note for the neighbor at the port. */
export function pathNote(paths: readonly Path[], port: Port): Pick<StateNote, 'feeds' | 'behind' | 'ahead'> {
  return {
    feeds: colorsWhere(paths, ({ next }) => next === port),
    behind: colorsWhere(paths, ({ next, behind }) => behind && next === port),
    ahead: colorsWhere(paths, ({ feeders, ahead }) => ahead && feeders.includes(port)),
  };
}
