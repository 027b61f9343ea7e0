/**
 * Decides whether entities could get out of a deadlock by leaving their routes. It looks for a proof that they cannot: they
 * stand in a corridor, and there is too little space on either side to push the others past a target or a junction. Where
 * it finds no such proof it assumes room, so it errs toward saying nothing.
 */
import { at } from '@cellflow/base';
import { type CellId, isDetour, widestDiameter } from '@cellflow/geometry';
import type { Traffic } from './traffic.ts';
import type { Deadlock } from './waits.ts';

const openNeighbors = (traffic: Traffic, cell: CellId): CellId[] =>
  traffic.neighborsOf(cell).filter((other) => traffic.isOpen(other));

/**
 * How many empty cells the entities on `start` need on the side of its neighbor `first`: enough to reach a target, or to
 * pass the first junction. Infinite for a dead end.
 */
function cellsNeeded(traffic: Traffic, start: CellId, first: CellId): number {
  const { targets } = at(traffic.scenario.colors, traffic.cargoOf(start).color ?? -1);
  for (let [previous, cell, steps] = [start, first, 1]; ; steps++) {
    if (cell === start || targets.includes(cell)) return steps;
    const onward = openNeighbors(traffic, cell).filter((other) => other !== previous);
    if (onward.length !== 1) return onward.length === 0 ? Infinity : steps + 1;
    [previous, cell] = [cell, at(onward, 0)];
  }
}

/** How many entities fit on one cell if they close up: a line across the widest cell, or as many as are seen on one. */
function entitiesPerCell(traffic: Traffic, obstacles: ReadonlySet<CellId>): number {
  const { floor, entities } = traffic.scenario;
  if (floor.mode === 'single') return 1;
  let most = 1 + Math.floor((widestDiameter(floor) - 2 * entities.radius) / (2 * entities.radius + entities.gap));
  for (const cell of obstacles) most = Math.max(most, traffic.cargoOf(cell).entities.length);
  return most;
}

/** Whether `needed` cells could be emptied on the side of `first`. Entities that are no obstacles will leave by themselves. */
function canEmpty(
  traffic: Traffic,
  start: CellId,
  first: CellId,
  needed: number,
  obstacles: ReadonlySet<CellId>,
): boolean {
  const side = new Set([first]);
  // The entities on `start` count too, and so does their cell, since more of their color can join them.
  const entitiesByColor = new Map([[traffic.cargoOf(start).color, traffic.cargoOf(start).entities.length]]);
  for (const cell of side) {
    if (side.size >= needed + obstacles.size) return true;
    const { color, entities } = traffic.cargoOf(cell);
    if (obstacles.has(cell)) entitiesByColor.set(color, (entitiesByColor.get(color) ?? 0) + entities.length);
    for (const other of openNeighbors(traffic, cell)) {
      if (other !== start) side.add(other);
      // On a ring, one empty cell lets all move around it.
      else if (cell !== first) needed = 1;
    }
  }
  const perCell = entitiesPerCell(traffic, obstacles);
  let empty = side.size + 1;
  for (const count of entitiesByColor.values()) empty -= Math.ceil(count / perCell);
  return empty >= needed;
}

/** Whether one-way sides keep the stranded entities where they are, and those that wait have no other way. */
function isSealedByOneWay(traffic: Traffic, { cells: [stranded = -1, ...waiting], isCycle }: Deadlock): boolean {
  if (
    isCycle ||
    at(traffic.scenario.floor.cells, stranded).neighbors.some((each) => isDetour(each) && traffic.isOpen(each.id))
  )
    return false;
  return waiting.every((cell) => traffic.exitsOf(cell).filter((other) => traffic.isOpen(other)).length === 1);
}

/** Whether the entities on one of the deadlock's cells might yet be delivered, if all others made way. */
export function hasRoom(traffic: Traffic, deadlock: Deadlock): boolean {
  if (isSealedByOneWay(traffic, deadlock)) return false;
  const { cells, queue } = deadlock;
  const obstacles = new Set([...queue, ...traffic.occupied().filter((cell) => traffic.isStranded(cell))]);
  return cells.some((start) => {
    if (traffic.isStranded(start)) return false;
    const exits = openNeighbors(traffic, start);
    return exits.some((first) => {
      // Entities that stand on a junction need only step off it.
      const needed = exits.length > 2 ? 1 : cellsNeeded(traffic, start, first);
      return needed < Infinity && canEmpty(traffic, start, first, needed, obstacles);
    });
  });
}
