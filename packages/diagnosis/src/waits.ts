/** Who waits for whom, judged from where the entities are. It needs none of a policy's control variables. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { hasRoomFrom } from '@cellflow/protocol';
import type { Traffic } from './traffic.ts';

/** Entities that are in each other's way, or behind stranded ones, if all keep to their shortest routes. */
export interface Deadlock {
  /** A cycle of waits in order, or else one cell with stranded entities and those that wait directly for it. */
  readonly cells: readonly CellId[];
  readonly isCycle: boolean;
  /** Those cells, and all that wait for them, directly or not. */
  readonly queue: readonly CellId[];
}

/** The next cell on this cell's shortest route, if it holds another color, or has no room for more of the same. */
export function blockingNeighbor(traffic: Traffic, cell: CellId): CellId | null {
  const { floor, entities } = traffic.scenario;
  const { color } = traffic.cargoOf(cell);
  const next = color === null ? null : traffic.nextCell(color, cell);
  if (next === null) return null;
  const cargo = traffic.cargoOf(next);
  if (cargo.color !== color) return cargo.color === null ? null : next;
  const { shape, neighbors } = at(floor.cells, next);
  const side = at(shape.sides, neighbors.find(({ id }) => id === cell)?.side ?? -1);
  return hasRoomFrom(side, cargo, { mode: floor.mode, entities }) ? null : next;
}

/** The first cell on this cell's shortest route that holds entities. A policy may have them wait some way apart. */
function firstOccupiedAhead(traffic: Traffic, cell: CellId): CellId | null {
  const { color } = traffic.cargoOf(cell);
  if (color === null) return null;
  let next = traffic.nextCell(color, cell);
  while (next !== null && traffic.cargoOf(next).color === null) next = traffic.nextCell(color, next);
  return next;
}

/** Follows the waits from every occupied cell, and returns the deadlocks at which they end. */
export function findDeadlocks(traffic: Traffic): Deadlock[] {
  interface Found extends Deadlock {
    readonly cells: CellId[];
    readonly queue: CellId[];
  }
  const deadlocks: Found[] = [];
  const endOf = new Map<CellId, Found | null>();
  for (const start of traffic.occupied()) {
    const path = new Set<CellId>();
    let cell: CellId | null = start;
    for (; cell !== null && !endOf.has(cell) && !path.has(cell); cell = firstOccupiedAhead(traffic, cell))
      path.add(cell);
    const chain = [...path];
    const last = chain.at(-1);
    if (last === undefined) continue;

    let end = cell === null ? null : (endOf.get(cell) ?? null);
    if (cell !== null && path.has(cell)) {
      deadlocks.push((end = { cells: chain.slice(chain.indexOf(cell)), isCycle: true, queue: [] }));
    } else if (cell === null && traffic.isStranded(last)) {
      deadlocks.push((end = { cells: chain.slice(-2).reverse(), isCycle: false, queue: [] }));
    } else if (end && !end.isCycle && end.cells[0] === cell) {
      end.cells.push(last);
    }
    for (const each of chain) {
      endOf.set(each, end);
      end?.queue.push(each);
    }
  }
  // Stranded entities that nobody waits for are in no deadlock.
  return deadlocks.filter(({ cells }) => cells.length > 1);
}
