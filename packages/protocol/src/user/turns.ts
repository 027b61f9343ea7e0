/** Who may bring entities onto a cell in a round: one neighbor, or the cell's own sources. */
import type { Cell, Port } from '../cell.ts';
import type { NeighborNotes } from '../policy.ts';
import type { UserNotes } from './messages.ts';

/** The numbers below `count`, beginning after `last` and wrapping around. */
export function startingAfter(last: number, count: number): number[] {
  const order = [];
  for (let offset = 1; offset <= count; offset++) order.push((last + offset) % count);
  return order;
}

/** The turn of a cell's own sources follows those of its ports. */
export const sourcesTurn = (cell: Cell): number => cell.neighbors.length;

export interface Contenders {
  /** The ports that the policy admits, best first. Null for all, in turn. */
  readonly admit: readonly Port[] | null;
  readonly wantsToPlace: boolean;
  readonly lastTurn: number;
}

/**
 * The first contender that has entities ready, if any has. The others wait even while it does not fit, since a stream of
 * the cell's own color would otherwise keep every other color out.
 */
export function whoseTurn(
  cell: Cell,
  neighborNotes: NeighborNotes<UserNotes>,
  { admit, wantsToPlace, lastTurn }: Contenders,
): number | undefined {
  const own = sourcesTurn(cell);
  const order = admit ? [...admit, own] : startingAfter(lastTurn, own + 1);
  return order.find((turn) => (turn === own ? wantsToPlace : neighborNotes[turn]?.state.asks));
}
