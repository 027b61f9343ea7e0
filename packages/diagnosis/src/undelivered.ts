/** What a drain left on the floor: what, where and why, from the history alone. */
import { at } from '@cellflow/base';
import { type CellId, hopsTo, UNREACHABLE } from '@cellflow/geometry';
import { type GridState, jamRounds } from '@cellflow/history';
import { firstFew } from '@cellflow/scenario';
import { facedCell } from './deadlock.ts';

const MAX_NAMED = 8;

const listed = (items: readonly string[]): string => firstFew(items, MAX_NAMED);

function names({ scenario }: GridState, cells: readonly CellId[]): string {
  return listed(cells.map((cell) => at(scenario.floor.cells, cell).name));
}

function areDown(gridState: GridState, cells: readonly CellId[]): string {
  return `${names(gridState, cells)} ${cells.length === 1 ? 'is' : 'are'} down`;
}

function whyNoRoute(gridState: GridState, color: number, cells: readonly CellId[]): string {
  const { floor, colors } = gridState.scenario;
  const { name, targets } = at(colors, color);
  const region = hopsTo(floor, cells, gridState.down);
  const unbroken = hopsTo(floor, targets);
  const inTheWay = [...gridState.down].filter(
    (dead) =>
      unbroken[dead] !== UNREACHABLE && at(floor.cells, dead).neighbors.some(({ id }) => region[id] !== UNREACHABLE),
  );
  const cause =
    inTheWay.length > 0
      ? areDown(
          gridState,
          inTheWay.sort((a, b) => a - b),
        )
      : 'no cells lead to a target';
  return `${name} has no route, because ${cause}`;
}

function whyJammed(gridState: GridState, cells: readonly CellId[]): string {
  const standoffs = cells.flatMap((cell) => {
    const faced = facedCell(gridState, cell);
    if (faced === null) return [];
    const { name } = at(gridState.scenario.colors, gridState.cargoOf(faced).color ?? -1);
    return [`${names(gridState, [cell])} faces ${name} on ${names(gridState, [faced])}`];
  });
  const cause = standoffs.length > 0 ? listed(standoffs) : "it waits for cells that another color's jam keeps closed";
  return `${cause}, and nothing has arrived for ${jamRounds(gridState.scenario)} rounds`;
}

/** One sentence for each color and cause. Entities that are simply on their way get none. */
export function explainUndelivered(gridState: GridState): string[] {
  const occupied = gridState.occupied();
  return gridState.scenario.colors.flatMap(({ name }, color) => {
    const cells = occupied.filter((cell) => gridState.cargoOf(cell).color === color);
    const tell = (some: readonly CellId[], state: string, why: () => string): string[] => {
      const count = some.reduce((sum, cell) => sum + gridState.cargoOf(cell).entities.length, 0);
      return count === 0 ? [] : [`${count} ${name} ${state} on ${names(gridState, some)}: ${why()}.`];
    };
    const dead = cells.filter((cell) => gridState.down.has(cell));
    const cutOff = cells.filter((cell) => !gridState.down.has(cell) && !gridState.hasRoute(cell));
    const jammed = gridState.jammed ? cells.filter((cell) => gridState.hasRoute(cell)) : [];
    const unplaced = gridState.items.waiting.filter((item) => item.color === color).length;
    return [
      ...(unplaced > 0
        ? [`${unplaced} ${name} outside items have not been placed: they wait in the journal until the run goes on.`]
        : []),
      ...tell(dead, 'stranded', () => areDown(gridState, dead)),
      ...tell(cutOff, 'stranded', () => whyNoRoute(gridState, color, cutOff)),
      ...tell(jammed, 'jammed', () => whyJammed(gridState, jammed)),
    ];
  });
}
