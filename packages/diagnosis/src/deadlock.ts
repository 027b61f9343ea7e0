import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { GridState } from '@cellflow/history';
import { policies } from '@cellflow/protocol';

const CHECK_EVERY_ROUNDS = 25;

/** The next cell on this cell's shortest live route, if it holds entities of another color. Otherwise null. */
export function blockingCell(gridState: GridState, cell: CellId): CellId | null {
  const { color } = gridState.cargoOf(cell);
  if (color === null || !gridState.hasRoute(cell)) return null;
  const hops = gridState.hops(color);
  const next = at(gridState.scenario.floor.cells, cell).neighbors.find(({ id }) => hops[id] === at(hops, cell) - 1);
  if (!next) return null;
  const nextColor = gridState.cargoOf(next.id).color;
  return nextColor !== null && nextColor !== color ? next.id : null;
}

/**
 * Detects two colors that block each other head on, under a policy that cannot resolve that. A jam is declared only
 * after many rounds, so this explains to the user much sooner why nothing moves.
 */
export class DeadlockDetector {
  /** The deadlock found by the previous check. */
  #previous: string | null = null;
  /** The deadlock last reported. It is cleared when a check finds none. */
  #reported: string | null = null;

  /** Call this after each round. It returns one message for a deadlock, once two consecutive checks have found it. */
  poll(gridState: GridState): string[] {
    const { policy, colors, floor } = gridState.scenario;
    const advice = policies[policy].deadlockAdvice;
    if (advice === undefined || colors.length < 2 || gridState.round % CHECK_EVERY_ROUNDS !== 0) return [];
    const describe = (cell: CellId): string =>
      `${at(colors, gridState.cargoOf(cell).color ?? -1).name} on ${at(floor.cells, cell).name}`;
    const [pair = null] = gridState.occupied().flatMap((cell) => {
      const other = blockingCell(gridState, cell);
      return other !== null && blockingCell(gridState, other) === cell
        ? [`${describe(cell)} and ${describe(other)}`]
        : [];
    });
    const shouldReport = pair !== null && pair === this.#previous && pair !== this.#reported;
    this.#previous = pair;
    if (shouldReport || pair === null) this.#reported = pair;
    return shouldReport ? [`round ${gridState.round}: ${pair} stand face to face. ${advice}`] : [];
  }
}
