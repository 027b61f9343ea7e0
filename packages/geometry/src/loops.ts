/** Finds the loops that one-way sides make. It is part of building a floor, and a cell learns only of its own sides. */
import { at } from '@cellflow/base';
import { type CellId, type FloorCell, isExit, type Neighbor } from './floor.ts';

/**
 * Tarjan's algorithm. Two cells get the same number if steps lead from each to the other. With `noTurningBack`, the way
 * back must be by other sides than the way there.
 */
function components(
  cells: readonly FloorCell[],
  isStep: (from: CellId, to: Neighbor) => boolean,
  noTurningBack: boolean,
): Int32Array {
  const component = new Int32Array(cells.length).fill(-1);
  const [order, lowest, nextPort] = [
    new Int32Array(cells.length),
    new Int32Array(cells.length),
    new Int32Array(cells.length),
  ];
  const [path, unassigned]: [CellId[], CellId[]] = [[], []];
  let visits = 0;
  const visit = (cell: CellId): void => {
    order[cell] = lowest[cell] = ++visits;
    path.push(cell);
    unassigned.push(cell);
  };
  const finish = (cell: CellId, parent: CellId | undefined): void => {
    path.pop();
    if (parent !== undefined) lowest[parent] = Math.min(at(lowest, parent), at(lowest, cell));
    if (lowest[cell] !== order[cell]) return;
    for (const member of unassigned.splice(unassigned.lastIndexOf(cell))) component[member] = cell;
  };

  for (const root of cells.keys()) {
    if (order[root] === 0) visit(root);
    for (let cell = path.at(-1); cell !== undefined; cell = path.at(-1)) {
      const parent = path.at(-2);
      const neighbor = at(cells, cell).neighbors[at(nextPort, cell)];
      nextPort[cell] = at(nextPort, cell) + 1;
      if (!neighbor) finish(cell, parent);
      else if (!isStep(cell, neighbor) || (noTurningBack && neighbor.id === parent)) continue;
      else if (order[neighbor.id] === 0) visit(neighbor.id);
      else if (component[neighbor.id] === -1) lowest[cell] = Math.min(at(lowest, cell), at(order, neighbor.id));
    }
  }
  return component;
}

/**
 * Sets `onLoop` on the one-way sides that entities can come around to again, and on the two-way sides of the single lanes
 * that join those. Two-way sides that form a cycle by themselves leave room to pass, so they do not count.
 */
export function withLoopsMarked(cells: readonly FloorCell[]): FloorCell[] {
  const mutual = components(cells, (_, neighbor) => isExit(neighbor), false);
  const cycles = components(cells, (from, { id, way }) => way !== 'wall' && mutual[id] === mutual[from], true);
  const twoWayCycles = components(cells, (_, { way }) => way === undefined, true);
  return cells.map((cell, id) => {
    const isOnLoop = ({ id: other, way }: Neighbor): boolean =>
      way !== 'wall' && cycles[other] === cycles[id] && (way !== undefined || twoWayCycles[other] !== twoWayCycles[id]);
    if (!cell.neighbors.some(isOnLoop)) return cell;
    return { ...cell, neighbors: cell.neighbors.map((each) => (isOnLoop(each) ? { ...each, onLoop: true } : each)) };
  });
}
