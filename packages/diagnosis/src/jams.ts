/** Finds the entities that have a route and will never arrive, and what would free them. */
import { at } from '@cellflow/base';
import { type CellId, distance, sortedUnique } from '@cellflow/geometry';
import type { GridState } from '@cellflow/history';
import { cuttingCells, describeCut } from './lost-routes.ts';
import type { Problem } from './problem.ts';
import { clear, offer, restore, SWITCH_POLICY } from './remedies.ts';
import { hasRoom } from './room.ts';
import { LASTING_ROUNDS, Traffic } from './traffic.ts';
import { blockingNeighbor, type Deadlock, findDeadlocks } from './waits.ts';
import { cellName, cellNames, colorName, firstFew } from './wording.ts';

/** How many of the nearest dead or closed cells are tried as the single cure. Each try searches the floor. */
const MAX_SINGLE_CURES = 8;

/** Whether the deadlock's entities stand right against each other, so that none can move along its route. */
function isTight(traffic: Traffic, { cells, isCycle }: Deadlock): boolean {
  const isBlocked = (cell: CellId): boolean => blockingNeighbor(traffic, cell) !== null;
  return isCycle ? cells.every(isBlocked) : cells.some(isBlocked);
}

/** Whether the policy cannot end the deadlock. */
function isFinal(traffic: Traffic, deadlock: Deadlock): boolean {
  return (!traffic.makesWay && isTight(traffic, deadlock)) || !hasRoom(traffic, deadlock);
}

/** Whether the entities on any of these cells are part of a final deadlock, or wait for one. */
function isDeadlocked(traffic: Traffic, cells: readonly CellId[]): boolean {
  return findDeadlocks(traffic).some(
    (deadlock) => cells.some((cell) => deadlock.queue.includes(cell)) && isFinal(traffic, deadlock),
  );
}

function lastingDeadlocks(traffic: Traffic): Deadlock[] {
  const { gridState, makesWay, isPresent } = traffic;
  return findDeadlocks(traffic).filter((deadlock) => {
    const { cells } = deadlock;
    // A policy does not solve every position that has room, so one that has lasted as long as a jam takes counts too.
    if (isPresent && (gridState.jammed || cells.every((cell) => gridState.isStuck(cell)))) return true;
    // While distances settle, entities may yet follow an older route. Those that look for room never stand for long.
    if (!makesWay && cells.some((cell) => gridState.unchangedRounds(cell) < LASTING_ROUNDS)) return false;
    // Routes over the present floor may differ, and lead the entities apart before the floor changes.
    return isFinal(traffic, deadlock) && (isPresent || isDeadlocked(Traffic.now(gridState), cells));
  });
}

/** The dead or closed cells that would end the deadlock if they were restored: one if that is enough, or else all. */
function curingCells(traffic: Traffic, { cells }: Deadlock): CellId[] {
  const centerOf = (cell: CellId): { x: number; y: number } => at(traffic.scenario.floor.cells, cell).center;
  const distanceTo = (cell: CellId): number => distance(centerOf(cell), centerOf(at(cells, 0)));
  const all = [...new Set([...traffic.down, ...traffic.closed])].sort((a, b) => distanceTo(a) - distanceTo(b) || a - b);
  const candidates = [...all.slice(0, MAX_SINGLE_CURES).map((cell) => [cell]), all];
  // Entities that are yet to meet count too, unless the policy can make way for them.
  const isCuredBy = (restored: Traffic): boolean =>
    findDeadlocks(restored).every(
      (other) => !cells.some((cell) => other.queue.includes(cell)) || (traffic.makesWay && hasRoom(restored, other)),
    );
  return candidates.find((restored) => isCuredBy(traffic.withRestored(restored))) ?? [];
}

/** The cells with stranded entities that lie on the routes of those that wait. */
function strandedInTheWay(traffic: Traffic, { queue }: Deadlock): CellId[] {
  const found = new Set<CellId>();
  for (const start of queue) {
    const color = traffic.cargoOf(start).color ?? -1;
    for (let cell: CellId | null = start; cell !== null; cell = traffic.nextCell(color, cell))
      if (traffic.isStranded(cell)) found.add(cell);
  }
  return sortedUnique(found);
}

/** The cells of the color that has the fewest entities in the cycle's queue. Clearing one would only let the next move up. */
function cellsToClear(traffic: Traffic, { cells, queue }: Deadlock): CellId[] {
  const colorOf = (cell: CellId): number | null => traffic.cargoOf(cell).color;
  const sizeOf = (group: readonly CellId[]): number =>
    group.reduce((sum, cell) => sum + traffic.cargoOf(cell).entities.length, 0);
  const groups = [...new Set(cells.map(colorOf))].map((color) => queue.filter((cell) => colorOf(cell) === color));
  return groups.reduce((a, b) => (sizeOf(b) < sizeOf(a) ? b : a)).sort((a, b) => a - b);
}

function problemOf(traffic: Traffic, deadlock: Deadlock): Problem {
  const { scenario, makesWay, policy } = traffic;
  const describe = (cell: CellId): string =>
    `${colorName(scenario, traffic.cargoOf(cell).color)} on ${cellName(scenario, cell)}`;
  const cells = deadlock.cells.toSorted((a, b) => a - b);
  const isRoomy = hasRoom(traffic, deadlock);
  const verdict = isRoomy
    ? `policy ${policy.name} ${makesWay ? 'has found no way' : 'cannot make way'}`
    : 'there is no room to pass';
  const switchPolicy = traffic.switchMayHelp && isRoomy ? SWITCH_POLICY : null;
  const cure = restore(traffic, curingCells(traffic, deadlock));

  if (deadlock.isCycle) {
    const waits =
      cells.length === 2
        ? `${cells.map(describe).join(' and ')} stand face to face`
        : `${firstFew(deadlock.cells.map(describe))} wait for each other in a cycle`;
    const lastResort = switchPolicy || cure ? null : clear(traffic, cellsToClear(traffic, deadlock));
    return {
      kind: 'jam',
      cells,
      message: `Jam: ${waits}, and ${verdict}.`,
      ...offer([switchPolicy, cure, lastResort]),
    };
  }
  const [stranded = -1, ...waiting] = deadlock.cells;
  const cut = cuttingCells(traffic, traffic.cargoOf(stranded).color ?? -1, [stranded]);
  const waits = `${firstFew(waiting.map(describe))} cannot get past ${describe(stranded)}`;
  return {
    kind: 'jam',
    cells,
    message: `Jam: ${waits}, which is stranded because ${describeCut(traffic, cut)}, and ${verdict}.`,
    ...offer([switchPolicy, cure, clear(traffic, strandedInTheWay(traffic, deadlock))]),
  };
}

/** A jam that the history proves, although no lasting deadlock explains it. */
function unexplainedJam(traffic: Traffic): Problem {
  const { scenario, gridState, switchMayHelp } = traffic;
  const cells = traffic.occupied().filter((cell) => !traffic.isStranded(cell));
  const cure = restore(traffic, [...new Set([...traffic.down, ...traffic.closed])]);
  return {
    kind: 'jam',
    cells,
    message: `Jam: nothing has arrived for ${gridState.jamRounds} rounds, although the entities on ${cellNames(scenario, cells)} have a route.`,
    ...offer([switchMayHelp ? SWITCH_POLICY : null, cure, clear(traffic, cells)]),
  };
}

export function findJams(traffic: Traffic): Problem[] {
  const jams = lastingDeadlocks(traffic).map((deadlock) => problemOf(traffic, deadlock));
  return jams.length === 0 && traffic.isPresent && traffic.gridState.jammed ? [unexplainedJam(traffic)] : jams;
}

/** The jam that the cell's entities are part of, or are queued behind. Null if there is none. */
export function jamAt(gridState: GridState, cell: CellId): Problem | null {
  if (gridState.cargoOf(cell).color === null) return null;
  const traffic = Traffic.lasting(gridState);
  const deadlock = lastingDeadlocks(traffic).find(({ queue }) => queue.includes(cell));
  return deadlock ? problemOf(traffic, deadlock) : null;
}
