import { at } from '@cellflow/base';
import type { CellId, Floor, FloorCell, Neighbor, Shape } from './floor.ts';
import { type Point, scale } from './vector.ts';

const DIRECTIONS: readonly Point[] = [
  { x: 0, y: -1 },
  { x: 1, y: 0 },
  { x: 0, y: 1 },
  { x: -1, y: 0 },
];
/** The sides in ascending order of their neighbor's id: up, left, right, down. */
const SIDES_BY_ID = [0, 3, 1, 2];
const NONE = -1;

function unitSquare(radius: number): Shape {
  return {
    polygon: [
      { x: -0.5, y: -0.5 },
      { x: 0.5, y: -0.5 },
      { x: 0.5, y: 0.5 },
      { x: -0.5, y: 0.5 },
    ],
    sides: DIRECTIONS.map((normal) => ({
      normal,
      distance: 0.5,
      moveVector: normal,
      innerMiddle: scale(normal, 0.5 - radius),
    })),
  };
}

export interface SquareGrid {
  readonly cols: number;
  readonly rows: number;
  readonly isCell: (x: number, y: number) => boolean;
}

/** Builds a floor of unit squares, numbered row by row and named `x-y`. */
export function squareFloor({ cols, rows, isCell }: SquareGrid, radius: number): Floor {
  const ids = new Int32Array(cols * rows);
  let count = 0;
  for (let index = 0; index < ids.length; index++) {
    ids[index] = isCell(index % cols, Math.floor(index / cols)) ? count++ : NONE;
  }
  const idAt = (x: number, y: number): CellId =>
    x < 0 || y < 0 || x >= cols || y >= rows ? NONE : at(ids, y * cols + x);

  const shape = unitSquare(radius);
  const cells: FloorCell[] = [];
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < cols; x++) {
      if (idAt(x, y) === NONE) continue;
      const neighbors: Neighbor[] = SIDES_BY_ID.map((side) => {
        const step = at(DIRECTIONS, side);
        return { id: idAt(x + step.x, y + step.y), side };
      }).filter(({ id }) => id !== NONE);
      // `filter` over-allocates its result. Without `slice`, the unused capacity would be a quarter of a large floor's
      // memory.
      cells.push({ name: `${x}-${y}`, center: { x: x + 0.5, y: y + 0.5 }, shape, neighbors: neighbors.slice() });
    }
  }
  return { cells, mode: 'many' };
}
