/**
 * Compares a color's route with the shortest one. A cell knows only its costs, so this reads the paths of the whole
 * floor. It finds what the routes meet in this round, which may have changed since the route was chosen.
 */
import { at } from '@cellflow/base';
import { type CellId, type Floor, hopsTo, nearerCells } from '@cellflow/geometry';
import type { Color, Inspection } from '@cellflow/protocol';

/** The floor after one round. */
export interface Traffic {
  readonly floor: Floor;
  readonly down: ReadonlySet<CellId>;
  /** Absent if all cells have the same speed. */
  readonly speedOf?: (cell: CellId) => number;
  /** Empty for a dead cell. */
  readonly pathsOn: (cell: CellId) => Inspection['paths'];
}

/** A route to a target, and the other colors on its cells after the first. */
export interface Route {
  readonly cells: readonly CellId[];
  /** For each color that takes some of its hops the opposite way, the number of those hops. */
  readonly opposed: ReadonlyMap<Color, number>;
  /** For each of the remaining colors on it, the number of cells in common. */
  readonly shared: ReadonlyMap<Color, number>;
}

export interface Bend {
  readonly taken: Route;
  /** The shortest route that meets the least. If `taken` is as short, one that starts with another hop and is opposed. */
  readonly avoided: Route;
  /** Whether the color has a nearer target than the one at which `taken` ends. */
  readonly endsFarther: boolean;
  /** Whether zones make `taken` the quicker of the two. */
  readonly isQuicker: boolean;
}

/** Null if the path does not reach a target, as happens while it changes. */
function followPath({ pathsOn }: Traffic, color: Color, targets: readonly CellId[], start: CellId): CellId[] | null {
  const cells = new Set([start]);
  for (let cell = start; !targets.includes(cell);) {
    const next = pathsOn(cell).find((path) => path.color === color)?.next ?? null;
    if (next === null || cells.has(next)) return null;
    cells.add((cell = next));
  }
  return [...cells];
}

function routeOver({ pathsOn }: Traffic, color: Color, cells: readonly CellId[]): Route {
  const [opposed, shared] = [new Map<Color, number>(), new Map<Color, number>()];
  for (let index = 1; index < cells.length; index++) {
    for (const { color: other, next } of pathsOn(at(cells, index))) {
      const counts = next === cells[index - 1] ? opposed : shared;
      // Entities do not stay on their target, so another color that only passes it does not count.
      const isMet = counts === opposed || index < cells.length - 1;
      if (other !== color && isMet) counts.set(other, (counts.get(other) ?? 0) + 1);
    }
  }
  for (const other of opposed.keys()) shared.delete(other);
  return { cells, opposed, shared };
}

/** Of the shortest routes from `start` that begin with a hop to one of `firstHops`: the least opposed, then the least shared. */
function clearestRoute(traffic: Traffic, color: Color, hops: Int32Array, start: CellId, firstHops: CellId[]): Route {
  interface Way {
    readonly cell: CellId;
    readonly opposed: number;
    readonly shared: number;
    readonly before: Way | null;
  }
  const compare = (a: Way, b: Way): number => a.opposed - b.opposed || a.shared - b.shared;
  let ways: Way[] = [{ cell: start, opposed: 0, shared: 0, before: null }];
  for (let left = at(hops, start); left > 0; left--) {
    const bestByCell = new Map<CellId, Way>();
    for (const before of ways) {
      for (const cell of before.cell === start ? firstHops : nearerCells(traffic.floor, hops, before.cell)) {
        const others = traffic.pathsOn(cell).filter((path) => path.color !== color);
        const opposed = before.opposed + others.filter(({ next }) => next === before.cell).length;
        const way = { cell, opposed, shared: before.shared + (left > 1 ? others.length : 0), before };
        const known = bestByCell.get(cell);
        if (!known || compare(way, known) < 0) bestByCell.set(cell, way);
      }
    }
    ways = [...bestByCell.values()];
  }
  const cells: CellId[] = [];
  for (let way = ways.sort(compare)[0] ?? null; way; way = way.before) cells.push(way.cell);
  return routeOver(traffic, color, cells.reverse());
}

/** In proportion to the time that the route takes. Entities do not travel on their target. */
function timeOf({ speedOf = () => 1 }: Traffic, { cells }: Route): number {
  return cells.slice(0, -1).reduce((sum, cell) => sum + 1 / speedOf(cell), 0);
}

/** Null if the color's route from `start` is a shortest one, and its first hop avoids no opposed color. */
export function findBend(traffic: Traffic, color: Color, targets: readonly CellId[], start: CellId): Bend | null {
  const { floor, down } = traffic;
  const cells = followPath(traffic, color, targets, start);
  if (cells === null || cells.some((cell) => down.has(cell))) return null;
  const taken = routeOver(traffic, color, cells);
  const hops = hopsTo(floor, targets, down);
  const firstHops = nearerCells(floor, hops, start);

  if (cells.length - 1 > at(hops, start)) {
    const endsFarther = targets.length > 1 && at(hopsTo(floor, cells.slice(-1), down), start) > at(hops, start);
    const avoided = clearestRoute(traffic, color, hops, start, firstHops);
    return { taken, avoided, endsFarther, isQuicker: timeOf(traffic, taken) < timeOf(traffic, avoided) };
  }
  if (taken.opposed.size > 0) return null;
  const avoided = firstHops
    .filter((cell) => cell !== cells[1])
    .map((cell) => clearestRoute(traffic, color, hops, start, [cell]))
    .find(({ opposed }) => opposed.size > 0);
  return avoided ? { taken, avoided, endsFarther: false, isQuicker: false } : null;
}
