import { at } from '@cellflow/base';
import { type CellId, type Floor, isEntrance, isExit } from './floor.ts';

export const UNREACHABLE = -1;

const NO_CELLS: ReadonlySet<CellId> = new Set();

/**
 * For each cell, the number of hops to the nearest target, or `UNREACHABLE`. Paths avoid the cells that are down. A path
 * may start on a closed cell, but enters none, and obeys one-way sides.
 */
export function hopsTo(floor: Floor, targets: readonly CellId[], down = NO_CELLS, closed = NO_CELLS): Int32Array {
  const hops = new Int32Array(floor.cells.length).fill(UNREACHABLE);
  const queue = targets.filter((id) => !down.has(id) && !closed.has(id));
  for (const id of queue) hops[id] = 0;
  for (const from of queue) {
    for (const neighbor of at(floor.cells, from).neighbors) {
      const { id } = neighbor;
      if (hops[id] !== UNREACHABLE || down.has(id) || !isEntrance(neighbor)) continue;
      hops[id] = at(hops, from) + 1;
      if (!closed.has(id)) queue.push(id);
    }
  }
  return hops;
}

/** The cells that entities on `from` may cross to and that are one hop nearer a target, in ascending order. */
export function nearerCells(floor: Floor, hops: Int32Array, from: CellId): CellId[] {
  const nearer = at(hops, from) - 1;
  if (nearer < 0) return [];
  return at(floor.cells, from).neighbors.flatMap((each) => (isExit(each) && hops[each.id] === nearer ? each.id : []));
}

/** The cells from `from` to the nearest target, with ties broken as the cells break them. Only `from` if there is no route. */
export function shortestRoute(floor: Floor, hops: Int32Array, from: CellId): CellId[] {
  const route = [from];
  for (const cell of route) route.push(...nearerCells(floor, hops, cell).slice(0, 1));
  return route;
}

/** Divides the cells into groups that are connected through neighbors among them, whichever way the sides lead. */
export function connectedParts(floor: Floor, cells: Iterable<CellId>): CellId[][] {
  const unvisited = new Set(cells);
  const parts: CellId[][] = [];
  for (const first of unvisited) {
    const part = [first];
    unvisited.delete(first);
    for (const cell of part)
      for (const { id } of at(floor.cells, cell).neighbors) if (unvisited.delete(id)) part.push(id);
    parts.push(part);
  }
  return parts;
}
