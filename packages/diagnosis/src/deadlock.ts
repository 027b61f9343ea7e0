import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { GridState } from '@cellflow/history';
import { policies } from '@cellflow/protocol';

const LOOK_EVERY_ROUNDS = 25;

/** The cell on the shortest live route from this one, if another color is on it. */
export function facedCell(gridState: GridState, cell: CellId): CellId | null {
  const { color } = gridState.cargoOf(cell);
  if (color === null || !gridState.hasRoute(cell)) return null;
  const hops = gridState.hops(color);
  const next = at(gridState.scenario.floor.cells, cell).neighbors.find(({ id }) => hops[id] === at(hops, cell) - 1);
  return next && (gridState.cargoOf(next.id).color ?? color) !== color ? next.id : null;
}

/**
 * Finds two colors that block each other head on, under a policy that cannot clear that. A jam is declared only after a
 * long wait, so this tells a user sooner why nothing moves.
 */
export class DeadlockDetector {
  #seen: string | null = null;
  #told: string | null = null;

  /** Call it after each round. It gives a sentence once for each standoff that lasts. */
  poll(gridState: GridState): string[] {
    const { policy, colors, floor } = gridState.scenario;
    const advice = policies[policy].deadlockAdvice;
    if (advice === undefined || colors.length < 2 || gridState.round % LOOK_EVERY_ROUNDS !== 0) return [];
    const describe = (cell: CellId): string =>
      `${at(colors, gridState.cargoOf(cell).color ?? -1).name} on ${at(floor.cells, cell).name}`;
    const [pair = null] = gridState.occupied().flatMap((cell) => {
      const other = facedCell(gridState, cell);
      return other !== null && facedCell(gridState, other) === cell ? [`${describe(cell)} and ${describe(other)}`] : [];
    });
    const isNews = pair !== null && pair === this.#seen && pair !== this.#told;
    this.#seen = pair;
    if (isNews || pair === null) this.#told = pair;
    return isNews ? [`round ${gridState.round}: ${pair} stand face to face. ${advice}`] : [];
  }
}
