/** Explains which entities a drain left on the floor, where they are, and why. It uses only the history. */
import type { CellId } from '@cellflow/geometry';
import type { GridState } from '@cellflow/history';
import { whyNoRoute } from './lost-routes.ts';
import { Traffic } from './traffic.ts';
import { blockingNeighbor } from './waits.ts';
import { cellName, cellNames, cellsAre, colorName, firstFew } from './wording.ts';

function whyJammed(traffic: Traffic, cells: readonly CellId[]): string {
  const { scenario } = traffic;
  const blockages = cells.flatMap((cell) => {
    const blocking = blockingNeighbor(traffic, cell);
    const color = blocking === null ? null : traffic.cargoOf(blocking).color;
    if (blocking === null || color === traffic.cargoOf(cell).color) return [];
    return [`${cellName(scenario, cell)} faces ${colorName(scenario, color)} on ${cellName(scenario, blocking)}`];
  });
  const cause = blockages.length > 0 ? firstFew(blockages) : "it waits for cells that another color's jam keeps closed";
  return `${cause}, and nothing has arrived for at least ${traffic.gridState.jamRounds} rounds`;
}

/** Returns one sentence for each color and cause. Entities that are still moving normally are not mentioned. */
export function explainUndelivered(gridState: GridState): string[] {
  const { scenario } = gridState;
  const [traffic, occupied] = [Traffic.now(gridState), gridState.occupied()];
  return scenario.colors.flatMap(({ name, sources }, color) => {
    const cells = occupied.filter((cell) => gridState.cargoOf(cell).color === color);
    const explain = (group: readonly CellId[], state: string, why: () => string): string[] => {
      const count = group.reduce((sum, cell) => sum + gridState.cargoOf(cell).entities.length, 0);
      return count === 0 ? [] : [`${count} ${name} ${state} on ${cellNames(scenario, group)}: ${why()}.`];
    };
    const dead = cells.filter((cell) => gridState.down.has(cell));
    const cutOff = cells.filter((cell) => !gridState.down.has(cell) && !gridState.hasRoute(cell));
    const jammed = gridState.jammed ? cells.filter((cell) => gridState.hasRoute(cell)) : [];
    const unplaced = sources.reduce((sum, cell) => sum + gridState.items.waiting.countAt({ color, cell }), 0);
    const item = scenario.demand.length > 0 ? 'item' : 'external item';
    const notPlaced =
      unplaced === 1 ? `${item} has not been placed: it waits` : `${item}s have not been placed: they wait`;
    return [
      ...(unplaced > 0 ? [`${unplaced} ${name} ${notPlaced} in the journal until the run goes on.`] : []),
      ...explain(dead, 'stranded', () => cellsAre(scenario, dead, 'down')),
      ...explain(cutOff, 'stranded', () => whyNoRoute(traffic, color, cutOff)),
      ...explain(jammed, 'jammed', () => whyJammed(traffic, jammed)),
    ];
  });
}
