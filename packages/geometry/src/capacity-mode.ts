/** Decides whether a floor can use mode `many`, and explains why not. */
import { at } from '@cellflow/base';
import type { Floor, FloorCell, Shape } from './floor.ts';
import { atCyclic, formatPoint } from './polygon.ts';
import { innerSidesOf, projectsOnto, SHAPE_TOLERANCE } from './shape.ts';
import { add, length, ORIGIN, type Point, subtract } from './vector.ts';

function memoizeByShape<Value>(compute: (shape: Shape) => Value): (shape: Shape) => Value {
  const cache = new Map<Shape, Value>();
  return (shape) => {
    const value = cache.get(shape) ?? compute(shape);
    cache.set(shape, value);
    return value;
  };
}

function findProjectionViolation(cells: readonly FloorCell[]): string | undefined {
  const firstBadSide = memoizeByShape(({ polygon }) => polygon.findIndex((_, side) => !projectsOnto(polygon, side)));
  const cell = cells.find(({ shape }) => firstBadSide(shape) !== -1);
  if (!cell) return undefined;
  const side = firstBadSide(cell.shape);
  const vertex = (index: number): string => formatPoint(add(cell.center, atCyclic(cell.shape.polygon, index)));
  return `cell ${cell.name} lacks the projection property: no one direction takes all of it to its side from ${vertex(side)} to ${vertex(side + 1)}`;
}

function findFeasibilityViolation(cells: readonly FloorCell[], radius: number): string | undefined {
  const spans = memoizeByShape((shape): Point[] =>
    innerSidesOf(shape, radius).map((inner) => (inner ? subtract(inner.to, inner.from) : ORIGIN)),
  );
  for (const [id, cell] of cells.entries()) {
    for (const neighbor of cell.neighbors) {
      if (neighbor.id < id) continue;
      const other = at(cells, neighbor.id);
      const back = other.neighbors.find((candidate) => candidate.id === id)?.side ?? -1;
      const [ours, theirs] = [at(spans(cell.shape), neighbor.side), at(spans(other.shape), back)];
      // The two inner sides run in opposite directions, so their vectors cancel if they are equally long.
      if (length(add(ours, theirs)) <= SHAPE_TOLERANCE) continue;
      const [first, second] = [length(ours).toFixed(4), length(theirs).toFixed(4)];
      const lengths = first === second ? 'differ slightly, perhaps from rounding' : `are ${first} and ${second} long`;
      return `the side between cells ${cell.name} and ${other.name} is not transfer-feasible: its inner sides ${lengths}`;
    }
  }
  return undefined;
}

/** Describes the first condition of mode `many` that the cells violate. Undefined if they meet all of them. */
export function findManyModeViolation(cells: readonly FloorCell[], radius: number): string | undefined {
  return findProjectionViolation(cells) ?? findFeasibilityViolation(cells, radius);
}

export function floorOf(cells: readonly FloorCell[], radius: number): Floor {
  return { cells, mode: findManyModeViolation(cells, radius) === undefined ? 'many' : 'single' };
}

/** Explains the floor's mode, as a clause that can follow "because". In mode `single` it names a cell or a side. */
export function modeReason({ cells, mode }: Floor, radius: number): string {
  const violation = mode === 'single' ? findManyModeViolation(cells, radius) : undefined;
  return violation ?? 'every cell has the projection property and every shared side is transfer-feasible';
}
