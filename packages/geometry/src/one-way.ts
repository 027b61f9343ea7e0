/** Adds one-way sides to a floor, and finds those that lie on a loop. */
import { at } from '@cellflow/base';
import { type CellId, type Floor, type FloorCell, isEntrance, isExit, type Neighbor, type Way } from './floor.ts';

/** A move from a cell to its neighbor. */
export type Step = readonly [from: CellId, to: CellId];

/** The cells in the order in which a depth-first search along the exits finishes them. */
function finishingOrder(cells: readonly FloorCell[]): CellId[] {
  const order: CellId[] = [];
  const isSeen = new Uint8Array(cells.length);
  const nextPort = new Int32Array(cells.length);
  for (const root of cells.keys()) {
    if (isSeen[root]) continue;
    isSeen[root] = 1;
    for (const stack = [root]; stack.length > 0;) {
      const cell = at(stack, stack.length - 1);
      const port = at(nextPort, cell);
      const neighbor = at(cells, cell).neighbors[port];
      nextPort[cell] = port + 1;
      if (!neighbor) {
        order.push(cell);
        stack.pop();
      } else if (isExit(neighbor) && !isSeen[neighbor.id]) {
        isSeen[neighbor.id] = 1;
        stack.push(neighbor.id);
      }
    }
  }
  return order;
}

/** Kosaraju's algorithm. Two cells get the same number if entities can go from each to the other. */
function stronglyConnectedComponents(cells: readonly FloorCell[]): Int32Array {
  const components = new Int32Array(cells.length).fill(-1);
  for (const root of finishingOrder(cells).reverse()) {
    if (components[root] !== -1) continue;
    components[root] = root;
    const members = [root];
    for (const cell of members) {
      for (const neighbor of at(cells, cell).neighbors) {
        if (!isEntrance(neighbor) || components[neighbor.id] !== -1) continue;
        components[neighbor.id] = root;
        members.push(neighbor.id);
      }
    }
  }
  return components;
}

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

  const components = stronglyConnectedComponents(cells);
  const withLoops = (cell: FloorCell, id: CellId): FloorCell => {
    const isOnLoop = ({ id: other, way }: Neighbor): boolean =>
      (way === 'out' || way === 'in') && components[other] === components[id];
    if (!cell.neighbors.some(isOnLoop)) return cell;
    return { ...cell, neighbors: cell.neighbors.map((each) => (isOnLoop(each) ? { ...each, onLoop: true } : each)) };
  };
  return { ...floor, cells: cells.map(withLoops) };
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
