import { at } from '@cellflow/base';
import type { CellId, Floor } from '@cellflow/geometry';

/**
 * Splits a floor into shards of `size` cells; the last may be smaller. Each shard grows breadth-first, so that its
 * cells are neighbors. If it runs out of unassigned neighbors before it is full, it continues from the next unassigned
 * cell.
 */
export function shardCells({ cells }: Floor, size: number): CellId[][] {
  const unassigned = new Set(cells.keys());
  const shards: CellId[][] = [];
  let shard: CellId[] = [];
  for (const first of unassigned) {
    const queue = [first];
    for (const cell of queue) {
      if (shard.length === size) break;
      if (!unassigned.delete(cell)) continue;
      shard.push(cell);
      queue.push(...at(cells, cell).neighbors.map(({ id }) => id));
    }
    if (shard.length < size) continue;
    shards.push(shard);
    shard = [];
  }
  return shard.length > 0 ? [...shards, shard] : shards;
}
