import { at } from '@cellflow/base';
import type { CellId, Floor } from './floor.ts';

export const UNREACHABLE = -1;

/** Each cell's hops to the nearest goal over cells that are not down, or `UNREACHABLE`: a breadth-first search. */
export function hopsTo(floor: Floor, goals: readonly CellId[], down: ReadonlySet<CellId> = new Set()): Int32Array {
  const hops = new Int32Array(floor.cells.length).fill(UNREACHABLE);
  const queue = goals.filter((id) => !down.has(id));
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
