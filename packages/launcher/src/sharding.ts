import { at } from '@cellflow/base';
import type { CellId, Floor } from '@cellflow/geometry';

/**
 * Splits a floor into packs of `size` cells, the last perhaps smaller. Each grows breadth-first, so it is a patch of
 * neighbors; one that is hemmed in goes on from the next free cell.
 */
export function packCells({ cells }: Floor, size: number): CellId[][] {
  const free = new Set(cells.keys());
  const packs: CellId[][] = [];
  let pack: CellId[] = [];
  for (const first of free) {
    const patch = [first];
    for (const cell of patch) {
      if (pack.length === size) break;
      if (!free.delete(cell)) continue;
      pack.push(cell);
      patch.push(...at(cells, cell).neighbors.map(({ id }) => id));
    }
    if (pack.length < size) continue;
    packs.push(pack);
    pack = [];
  }
  return pack.length > 0 ? [...packs, pack] : packs;
}
