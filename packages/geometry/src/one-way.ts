/** Adds one-way sides to a floor. */
import { at } from '@cellflow/base';
import { type CellId, type Floor, isEntrance, type Neighbor, type Way } from './floor.ts';
import { withLoopsMarked } from './loops.ts';

/** A move from a cell to its neighbor. */
export type Step = readonly [from: CellId, to: CellId];

/** The floor on which none of these steps may be taken backward. A side that is listed in both directions is a wall. */
export function withOneWaySteps(floor: Floor, steps: readonly Step[]): Floor {
  if (steps.length === 0) return floor;
  const cells = [...floor.cells];
  const restrict = (id: CellId, other: CellId, way: Way): void => {
    const cell = at(cells, id);
    const neighbors = cell.neighbors.map((neighbor): Neighbor =>
      neighbor.id === other ? { ...neighbor, way: (neighbor.way ?? way) === way ? way : 'wall' } : neighbor,
    );
    cells[id] = { ...cell, neighbors };
  };
  for (const [from, to] of steps) {
    restrict(from, to, 'out');
    restrict(to, from, 'in');
  }
  return { ...floor, cells: withLoopsMarked(cells) };
}

/** The steps that may not be taken backward. A wall is listed in both directions. */
export function oneWayStepsOf({ cells }: Floor): Step[] {
  const steps: Step[] = [];
  cells.forEach(({ neighbors }, id) => {
    for (const neighbor of neighbors) if (!isEntrance(neighbor)) steps.push([id, neighbor.id]);
  });
  return steps;
}

export function withoutOneWaySteps(floor: Floor): Floor {
  const cells = floor.cells.map((cell) => ({
    ...cell,
    neighbors: cell.neighbors.map(({ id, side }) => ({ id, side })),
  }));
  return { ...floor, cells };
}
