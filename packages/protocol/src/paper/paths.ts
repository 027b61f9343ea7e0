/** The paths over one cell: the paper's `path` and `pint`, each cell knowing its own part. */
import { at } from '@cellflow/base';
import type { Cell, Color, Port } from '../cell.ts';
import type { NeighborNotes } from '../policy.ts';
import type { Routes } from '../route.ts';
import type { StateNote } from './messages.ts';

/** One color's path where it crosses this cell. */
export interface Path {
  readonly color: Color;
  readonly next: Port | null;
  /** The farther neighbors on the path whose `next` this cell is. */
  readonly feeders: readonly Port[];
  /** The path has a shared cell here or upstream. */
  readonly behind: boolean;
  /** The path has a shared cell here or downstream. */
  readonly ahead: boolean;
}

type States = NeighborNotes<{ readonly state: StateNote }>;

/** A color's zone is its shared cells and the cells between them: what the lock protects. */
export function inZone({ behind, ahead }: Path): boolean {
  return behind && ahead;
}

export function pathOf(paths: readonly Path[], color: Color | null): Path | undefined {
  return paths.find((path) => path.color === color);
}

/** Whether the neighbor's part of the color's path has a shared cell on it or upstream of it. */
export function sharedBehind(neighborNotes: States, port: Port, color: Color): boolean {
  return neighborNotes[port]?.state.behind.includes(color) ?? false;
}

/** The colors whose path leads over this cell, rising, each with its feeders. Recomputed, so old paths fade. */
export function findPaths(cell: Cell, held: Color | null, routes: Routes, neighborNotes: States): [Color, Port[]][] {
  const found: [Color, Port[]][] = [];
  const feedersOf = (color: Color): Port[] => {
    let entry = found.find(([other]) => other === color);
    if (!entry) found.push((entry = [color, []]));
    return entry[1];
  };
  if (held !== null) feedersOf(held);
  for (const { color } of cell.sources) feedersOf(color);
  neighborNotes.forEach((notes, port) => {
    for (const color of notes?.state.feeds ?? []) {
      // Following only farther neighbors rules out a ring of cells that keep each other on a path.
      if ((notes?.state.dist[color] ?? -1) > (routes.dist[color] ?? Infinity)) feedersOf(color).push(port);
    }
  });
  return found.sort(([a], [b]) => a - b);
}

export function markZones(found: [Color, Port[]][], shared: boolean, routes: Routes, neighborNotes: States): Path[] {
  return found.map(([color, feeders]) => {
    const next = at(routes.next, color);
    const behind = shared || feeders.some((port) => sharedBehind(neighborNotes, port, color));
    const ahead = shared || (next !== null && (neighborNotes[next]?.state.ahead.includes(color) ?? false));
    return { color, next, feeders, behind, ahead };
  });
}

/** Whether some path joins this cell and the neighbor. These links make a group's paths one connected graph. */
export function isLink(paths: readonly Path[], port: Port): boolean {
  return paths.some(({ next, feeders }) => next === port || feeders.includes(port));
}

const NO_COLORS: readonly Color[] = [];

function colorsWhere(paths: readonly Path[], test: (path: Path) => boolean): readonly Color[] {
  return paths.some(test) ? paths.filter(test).map(({ color }) => color) : NO_COLORS;
}

/** What one neighbor needs to know of the paths. */
export function pathNote(paths: readonly Path[], port: Port): Pick<StateNote, 'feeds' | 'behind' | 'ahead'> {
  return {
    feeds: colorsWhere(paths, ({ next }) => next === port),
    behind: colorsWhere(paths, ({ next, behind }) => behind && next === port),
    ahead: colorsWhere(paths, ({ feeders, ahead }) => ahead && feeders.includes(port)),
  };
}
