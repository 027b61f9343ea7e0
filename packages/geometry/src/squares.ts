import { at } from '@cellflow/base';
import type { CellId, Floor, FloorCell, Neighbor, Shape } from './floor.ts';
import { ORIGIN, type Point, scale } from './vector.ts';

const DIRECTIONS: readonly Point[] = [
  { x: 0, y: -1 },
  { x: 1, y: 0 },
  { x: 0, y: 1 },
  { x: -1, y: 0 },
];
/** The sides in ascending order of their neighbor's id: up, left, right, down. */
const SIDES_BY_ID = [0, 3, 1, 2];
const NONE = -1;

function square(half: number, radius: number): Shape {
  return {
    polygon: [
      { x: -half, y: -half },
      { x: half, y: -half },
      { x: half, y: half },
      { x: -half, y: half },
    ],
    sides: DIRECTIONS.map((normal) => ({
      normal,
      distance: half,
      moveVector: normal,
      innerMiddle: scale(normal, half - radius),
    })),
  };
}

export interface SquareGrid {
  readonly cols: number;
  readonly rows: number;
  readonly isCell: (x: number, y: number) => boolean;
}

/** Builds a floor of squares, numbered row by row and named `x-y`. Square `0-0` has its first corner at `origin`. */
export function squareFloor({ cols, rows, isCell }: SquareGrid, radius: number, size = 1, origin = ORIGIN): Floor {
  const ids = new Int32Array(cols * rows);
  let count = 0;
  for (let index = 0; index < ids.length; index++) {
    ids[index] = isCell(index % cols, Math.floor(index / cols)) ? count++ : NONE;
  }
  const idAt = (x: number, y: number): CellId =>
    x < 0 || y < 0 || x >= cols || y >= rows ? NONE : at(ids, y * cols + x);

  const shape = square(size / 2, radius);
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
      const center = { x: origin.x + (x + 0.5) * size, y: origin.y + (y + 0.5) * size };
      cells.push({ name: `${x}-${y}`, center, shape, neighbors: neighbors.slice() });
    }
  }
  return { cells, mode: 'many' };
}
