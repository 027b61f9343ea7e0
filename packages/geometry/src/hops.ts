import { at } from '@cellflow/base';
import type { CellId, Floor } from './floor.ts';

export const UNREACHABLE = -1;

/** For each cell, the number of hops to the nearest target, or `UNREACHABLE`. Paths avoid the cells that are down. */
export function hopsTo(floor: Floor, targets: readonly CellId[], down: ReadonlySet<CellId> = new Set()): Int32Array {
  const hops = new Int32Array(floor.cells.length).fill(UNREACHABLE);
  const queue = targets.filter((id) => !down.has(id));
  for (const id of queue) hops[id] = 0;
  for (const from of queue) {
    for (const { id } of at(floor.cells, from).neighbors) {
      if (hops[id] !== UNREACHABLE || down.has(id)) continue;
      hops[id] = at(hops, from) + 1;
      queue.push(id);
    }
  }
  return hops;
}
