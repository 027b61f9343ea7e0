import { at } from '@cellflow/base';
import type { CellId, Floor } from '@cellflow/geometry';

/**
 * Splits a floor into packs of `size` cells, the last perhaps smaller. Each grows breadth-first, so it is a patch of
 * neighbors; one that is hemmed in goes on from the next free cell.
 */
export function shardCells({ cells }: Floor, size: number): CellId[][] {
  const free = new Set(cells.keys());
  const shards: CellId[][] = [];
  let shard: CellId[] = [];
  for (const first of free) {
    const patch = [first];
    for (const cell of patch) {
      if (shard.length === size) break;
      if (!free.delete(cell)) continue;
      shard.push(cell);
      patch.push(...at(cells, cell).neighbors.map(({ id }) => id));
    }
    if (shard.length < size) continue;
    shards.push(shard);
    shard = [];
  }
  return shard.length > 0 ? [...shards, shard] : shards;
}
