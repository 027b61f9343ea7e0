import { at } from '@cellflow/base';
import type { CellId, Floor } from './floor.ts';

export const UNREACHABLE = -1;

const NO_CELLS: ReadonlySet<CellId> = new Set();

/**
 * For each cell, the number of hops to the nearest target, or `UNREACHABLE`. Paths avoid the cells that are down. A path
 * may start on a closed cell, but enters none.
 */
export function hopsTo(floor: Floor, targets: readonly CellId[], down = NO_CELLS, closed = NO_CELLS): Int32Array {
  const hops = new Int32Array(floor.cells.length).fill(UNREACHABLE);
  const queue = targets.filter((id) => !down.has(id) && !closed.has(id));
  for (const id of queue) hops[id] = 0;
  for (const from of queue) {
    for (const { id } of at(floor.cells, from).neighbors) {
      if (hops[id] !== UNREACHABLE || down.has(id)) continue;
      hops[id] = at(hops, from) + 1;
      if (!closed.has(id)) queue.push(id);
    }
  }
  return hops;
}
