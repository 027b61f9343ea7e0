import { at } from '@cellflow/base';
import type { Floor, FloorCell, Shape } from './floor.ts';
import { around, showPoint } from './polygon.ts';
import { EXACT, innerSidesOf, projectsOnto } from './shape.ts';
import { add, length, ORIGIN, type Point, subtract } from './vector.ts';

function remembered<Value>(compute: (shape: Shape) => Value): (shape: Shape) => Value {
  const known = new Map<Shape, Value>();
  return (shape) => {
    const value = known.get(shape) ?? compute(shape);
    known.set(shape, value);
    return value;
  };
}

function breachOfProjection(cells: readonly FloorCell[]): string | undefined {
  const firstBadSide = remembered(({ polygon }) => polygon.findIndex((_, side) => !projectsOnto(polygon, side)));
  const cell = cells.find(({ shape }) => firstBadSide(shape) !== -1);
  if (!cell) return undefined;
  const side = firstBadSide(cell.shape);
  const vertex = (index: number): string => showPoint(add(cell.center, around(cell.shape.polygon, index)));
  return `cell ${cell.name} lacks the projection property: no one direction takes all of it to its side from ${vertex(side)} to ${vertex(side + 1)}`;
}

function breachOfFeasibility(cells: readonly FloorCell[], radius: number): string | undefined {
  const spans = remembered((shape): Point[] =>
    innerSidesOf(shape, radius).map((inner) => (inner ? subtract(inner.to, inner.from) : ORIGIN)),
  );
  for (const [id, cell] of cells.entries()) {
    for (const neighbor of cell.neighbors) {
      if (neighbor.id < id) continue;
      const other = at(cells, neighbor.id);
      const back = other.neighbors.find((candidate) => candidate.id === id)?.side ?? -1;
      const [ours, theirs] = [at(spans(cell.shape), neighbor.side), at(spans(other.shape), back)];
      // The two run opposite ways.
      if (length(add(ours, theirs)) <= EXACT) continue;
      const [first, second] = [length(ours).toFixed(4), length(theirs).toFixed(4)];
      const lengths = first === second ? 'differ slightly, perhaps from rounding' : `are ${first} and ${second} long`;
      return `the side between cells ${cell.name} and ${other.name} is not transfer-feasible: its inner sides ${lengths}`;
    }
  }
  return undefined;
}

/** The first thing that keeps the cells from carrying many entities, if there is any. */
export function obstacleToMany(cells: readonly FloorCell[], radius: number): string | undefined {
  return breachOfProjection(cells) ?? breachOfFeasibility(cells, radius);
}

export function floorOf(cells: readonly FloorCell[], radius: number): Floor {
  return { cells, mode: obstacleToMany(cells, radius) === undefined ? 'many' : 'single' };
}

/** Why the floor has its mode, as a clause that can follow "because". In mode `single` it names a cell or a side. */
export function modeReason({ cells, mode }: Floor, radius: number): string {
  const obstacle = mode === 'single' ? obstacleToMany(cells, radius) : undefined;
  return obstacle ?? 'every cell has the projection property and every shared side is transfer-feasible';
}
