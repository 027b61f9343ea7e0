/** Finds why a color cannot reach a target. */
import { at } from '@cellflow/base';
import { type CellId, hopsTo, sortedUnique, UNREACHABLE } from '@cellflow/geometry';
import type { Traffic } from './traffic.ts';
import { cellsAre, colorName } from './wording.ts';

/** One cut may lie behind another, and each takes a search of the floor. Any further ones are named once these are gone. */
const MAX_CUTS = 4;

/** All cells that can be reached from `starts` by these steps, `starts` included. */
function flood(starts: Iterable<CellId>, stepsFrom: (cell: CellId) => CellId[]): Set<CellId> {
  const reached = new Set(starts);
  for (const cell of reached) for (const other of stepsFrom(cell)) reached.add(other);
  return reached;
}

/** The dead and closed cells around those that can be reached from `from`, as far as they face a target. */
function nearestCut(traffic: Traffic, targets: readonly CellId[], from: readonly CellId[]): CellId[] {
  const region = flood(from, (cell) => traffic.exitsOf(cell).filter((other) => traffic.isOpen(other)));
  const bordersRegion = (cell: CellId): boolean =>
    !traffic.isOpen(cell) && traffic.entrancesOf(cell).some((other) => region.has(other));
  return [...flood(targets, (cell) => (bordersRegion(cell) ? [] : traffic.entrancesOf(cell)))].filter(bordersRegion);
}

/**
 * The dead and closed cells that cut the color off from its targets, for entities on the cells `from`. Those that are not
 * in the way are left out. It is empty if the floor itself has no route.
 */
export function cuttingCells(traffic: Traffic, color: number, from: readonly CellId[]): CellId[] {
  const { floor, colors } = traffic.scenario;
  const { targets } = at(colors, color);
  const hopsWithoutFaults = hopsTo(floor, targets);
  const cut = new Set<CellId>();
  let cutOff = from.filter((cell) => hopsWithoutFaults[cell] !== UNREACHABLE);
  let restored = traffic;
  for (let cuts = 0; cuts < MAX_CUTS && cutOff.length > 0; cuts++) {
    for (const cell of nearestCut(restored, targets, cutOff)) cut.add(cell);
    restored = traffic.withRestored([...cut]);
    cutOff = cutOff.filter((cell) => !restored.canReachTarget(color, cell));
  }
  return sortedUnique(cut);
}

/** Such as "2-0 is down, and 2-1 is closed". */
export function describeCut({ scenario, down }: Traffic, cells: readonly CellId[]): string {
  const dead = cells.filter((cell) => down.has(cell));
  const closed = cells.filter((cell) => !down.has(cell));
  const causes = [cellsAre(scenario, dead, 'down'), cellsAre(scenario, closed, 'closed')].filter(Boolean);
  return causes.join(', and ') || 'no cells lead to a target';
}

export function whyNoRoute(traffic: Traffic, color: number, from: readonly CellId[]): string {
  const cause = describeCut(traffic, cuttingCells(traffic, color, from));
  return `${colorName(traffic.scenario, color)} has no route, because ${cause}`;
}
