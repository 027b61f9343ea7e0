/** What a drain left on the floor: what, where and why, from the history alone. */
import { at } from '@cellflow/base';
import { type CellId, hopsTo, UNREACHABLE } from '@cellflow/geometry';
import { jamRounds, type Ledger } from '@cellflow/history';
import { firstFew } from '@cellflow/scenario';
import { facedCell } from './deadlock.ts';

const MOST_NAMED = 8;

const listed = (items: readonly string[]): string => firstFew(items, MOST_NAMED);

function names({ scenario }: Ledger, cells: readonly CellId[]): string {
  return listed(cells.map((cell) => at(scenario.floor.cells, cell).name));
}

function areDown(ledger: Ledger, cells: readonly CellId[]): string {
  return `${names(ledger, cells)} ${cells.length === 1 ? 'is' : 'are'} down`;
}

function whyNoRoute(ledger: Ledger, color: number, cells: readonly CellId[]): string {
  const { floor, colors } = ledger.scenario;
  const { name, targets } = at(colors, color);
  const region = hopsTo(floor, cells, ledger.down);
  const unbroken = hopsTo(floor, targets);
  const inTheWay = [...ledger.down].filter(
    (dead) =>
      unbroken[dead] !== UNREACHABLE && at(floor.cells, dead).neighbors.some(({ id }) => region[id] !== UNREACHABLE),
  );
  const cause =
    inTheWay.length > 0
      ? areDown(
          ledger,
          inTheWay.sort((a, b) => a - b),
        )
      : 'no cells lead to a target';
  return `${name} has no route, because ${cause}`;
}

function whyJammed(ledger: Ledger, cells: readonly CellId[]): string {
  const standoffs = cells.flatMap((cell) => {
    const faced = facedCell(ledger, cell);
    if (faced === null) return [];
    const { name } = at(ledger.scenario.colors, ledger.cargoOf(faced).color ?? -1);
    return [`${names(ledger, [cell])} faces ${name} on ${names(ledger, [faced])}`];
  });
  const cause = standoffs.length > 0 ? listed(standoffs) : "it waits for cells that another color's jam keeps closed";
  return `${cause}, and nothing has arrived for ${jamRounds(ledger.scenario)} rounds`;
}

/** One sentence for each color and cause. Entities that are simply on their way get none. */
export function leftovers(ledger: Ledger): string[] {
  const occupied = ledger.occupied();
  return ledger.scenario.colors.flatMap(({ name }, color) => {
    const cells = occupied.filter((cell) => ledger.cargoOf(cell).color === color);
    const tell = (some: readonly CellId[], state: string, why: () => string): string[] => {
      const count = some.reduce((sum, cell) => sum + ledger.cargoOf(cell).entities.length, 0);
      return count === 0 ? [] : [`${count} ${name} ${state} on ${names(ledger, some)}: ${why()}.`];
    };
    const dead = cells.filter((cell) => ledger.down.has(cell));
    const cutOff = cells.filter((cell) => !ledger.down.has(cell) && !ledger.hasRoute(cell));
    const jammed = ledger.jammed ? cells.filter((cell) => ledger.hasRoute(cell)) : [];
    const unplaced = ledger.items.waiting.filter((item) => item.color === color).length;
    return [
      ...(unplaced > 0
        ? [`${unplaced} ${name} outside items have not been placed: they wait in the journal until the run goes on.`]
        : []),
      ...tell(dead, 'stranded', () => areDown(ledger, dead)),
      ...tell(cutOff, 'stranded', () => whyNoRoute(ledger, color, cutOff)),
      ...tell(jammed, 'jammed', () => whyJammed(ledger, jammed)),
    ];
  });
}
