/** Explains which entities a drain left on the floor, where they are, and why. It uses only the history. */
import { at } from '@cellflow/base';
import { type CellId, hopsTo, UNREACHABLE } from '@cellflow/geometry';
import { type GridState, jamRounds } from '@cellflow/history';
import { formatFirstFew } from '@cellflow/scenario';
import { blockingCell } from './deadlock.ts';

const MAX_LISTED = 8;

const formatList = (items: readonly string[]): string => formatFirstFew(items, MAX_LISTED);

function cellNames({ scenario }: GridState, cells: readonly CellId[]): string {
  return formatList(cells.map((cell) => at(scenario.floor.cells, cell).name));
}

function describeDown(gridState: GridState, cells: readonly CellId[]): string {
  return `${cellNames(gridState, cells)} ${cells.length === 1 ? 'is' : 'are'} down`;
}

export function whyNoRoute(gridState: GridState, color: number, cells: readonly CellId[]): string {
  const { floor, colors } = gridState.scenario;
  const { name, targets } = at(colors, color);
  const hopsFromCells = hopsTo(floor, cells, gridState.down);
  const hopsWithoutFaults = hopsTo(floor, targets);
  // The dead cells that border the region reachable from `cells`, and that would have a route if no cell were down.
  const deadOnRoute = [...gridState.down].filter(
    (dead) =>
      hopsWithoutFaults[dead] !== UNREACHABLE &&
      at(floor.cells, dead).neighbors.some(({ id }) => hopsFromCells[id] !== UNREACHABLE),
  );
  deadOnRoute.sort((a, b) => a - b);
  const cause = deadOnRoute.length > 0 ? describeDown(gridState, deadOnRoute) : 'no cells lead to a target';
  return `${name} has no route, because ${cause}`;
}

function whyJammed(gridState: GridState, cells: readonly CellId[]): string {
  const blockages = cells.flatMap((cell) => {
    const blocking = blockingCell(gridState, cell);
    if (blocking === null) return [];
    const { name } = at(gridState.scenario.colors, gridState.cargoOf(blocking).color ?? -1);
    return [`${cellNames(gridState, [cell])} faces ${name} on ${cellNames(gridState, [blocking])}`];
  });
  const cause =
    blockages.length > 0 ? formatList(blockages) : "it waits for cells that another color's jam keeps closed";
  return `${cause}, and nothing has arrived for ${jamRounds(gridState.scenario)} rounds`;
}

/** Returns one sentence for each color and cause. Entities that are still moving normally are not mentioned. */
export function explainUndelivered(gridState: GridState): string[] {
  const occupied = gridState.occupied();
  return gridState.scenario.colors.flatMap(({ name }, color) => {
    const cells = occupied.filter((cell) => gridState.cargoOf(cell).color === color);
    const explain = (group: readonly CellId[], state: string, why: () => string): string[] => {
      const count = group.reduce((sum, cell) => sum + gridState.cargoOf(cell).entities.length, 0);
      return count === 0 ? [] : [`${count} ${name} ${state} on ${cellNames(gridState, group)}: ${why()}.`];
    };
    const dead = cells.filter((cell) => gridState.down.has(cell));
    const cutOff = cells.filter((cell) => !gridState.down.has(cell) && !gridState.hasRoute(cell));
    const jammed = gridState.jammed ? cells.filter((cell) => gridState.hasRoute(cell)) : [];
    const unplaced = gridState.items.waiting.filter((item) => item.color === color).length;
    return [
      ...(unplaced > 0
        ? [`${unplaced} ${name} external items have not been placed: they wait in the journal until the run goes on.`]
        : []),
      ...explain(dead, 'stranded', () => describeDown(gridState, dead)),
      ...explain(cutOff, 'stranded', () => whyNoRoute(gridState, color, cutOff)),
      ...explain(jammed, 'jammed', () => whyJammed(gridState, jammed)),
    ];
  });
}
