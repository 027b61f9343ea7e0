import { at } from '@cellflow/base';
import Flatbush from 'flatbush';
import type { CellId, Floor } from './floor.ts';
import { holdsDisc } from './motion.ts';
import { boundingBox } from './polygon.ts';
import { type Point, subtract } from './vector.ts';

const indexes = new WeakMap<Floor, Flatbush>();

function indexOf({ cells }: Floor): Flatbush {
  const index = new Flatbush(cells.length);
  for (const { center, shape } of cells) {
    const [left, top, right, bottom] = boundingBox(shape.polygon);
    index.add(center.x + left, center.y + top, center.x + right, center.y + bottom);
  }
  index.finish();
  return index;
}

/** The cell that covers the point. On a side or a corner it is the one with the lowest id. */
export function cellAtPoint(floor: Floor, point: Point): CellId | undefined {
  const index = indexes.get(floor) ?? indexOf(floor);
  indexes.set(floor, index);
  const covers = (id: CellId): boolean => {
    const { shape, center } = at(floor.cells, id);
    return holdsDisc(shape, subtract(point, center), 0);
  };
  return index.search(point.x, point.y, point.x, point.y, covers).sort((a, b) => a - b)[0];
}
