/** Who may bring entities onto a cell in a round: one neighbor, or the cell's own sources. */
import type { Cell, Color, Port } from '../cell.ts';
import type { NeighborNotes } from '../policy.ts';
import { levelOf } from '../priority.ts';
import type { UserNotes } from './messages.ts';

/** The numbers below `count`, beginning after `last` and wrapping around. */
export function startingAfter(last: number, count: number): number[] {
  const order = [];
  for (let offset = 1; offset <= count; offset++) order.push((last + offset) % count);
  return order;
}

/** The turn of a cell's own sources follows those of its ports. */
export const sourcesTurn = (cell: Cell): number => cell.neighbors.length;

export interface TurnOrder {
  /** Whose turn was the latest: a port, or the number of ports for the cell's own sources. */
  readonly lastTurn: number;
  /** How many turns in a row a higher priority has taken from the contender that was next. */
  readonly overtakings: number;
}

export interface Contenders extends TurnOrder {
  /** The ports that the policy admits, best first. Null for all, in turn. */
  readonly admit: readonly Port[] | null;
  /** The color that the cell wants to place, if any. */
  readonly placing: Color | null;
  /** Whether the cell is a target that takes none of the color for now. Such a contender holds up no other. */
  readonly isDwelling: (color: Color) => boolean;
}

export interface Turn {
  /** A port, or `sourcesTurn`. */
  readonly holder: number;
  /** It goes by priority, ahead of the contender that is next. */
  readonly overtakes: boolean;
}

/**
 * The first contender that has entities ready, if any has. The others wait even while it does not fit, since a stream of
 * the cell's own color would otherwise keep every other color out. Unless the policy gives an order, a higher priority
 * overtakes it, up to `batch` times in a row.
 */
export function whoseTurn(
  cell: Cell,
  neighborNotes: NeighborNotes<UserNotes>,
  { admit, placing, isDwelling, lastTurn, overtakings }: Contenders,
): Turn | undefined {
  const { config } = cell;
  const own = sourcesTurn(cell);
  const order = admit ? [...admit, own] : startingAfter(lastTurn, own + 1);
  const colorAt = (turn: number): Color => (turn === own ? placing : neighborNotes[turn]?.state.color) ?? -1;
  const ready = order.filter((turn) =>
    turn === own ? placing !== null : neighborNotes[turn]?.state.asks && !isDwelling(colorAt(turn)),
  );
  const [next] = ready;
  if (next === undefined) return undefined;
  if (admit || overtakings >= config.batch) return { holder: next, overtakes: false };
  const levelAt = (turn: number): number => levelOf(config, colorAt(turn));
  const holder = ready.reduce((best, turn) => (levelAt(turn) > levelAt(best) ? turn : best));
  return { holder, overtakes: holder !== next };
}

/** The order of turns after this one has been used. A contender that was overtaken is still next. */
export function afterTurn({ lastTurn, overtakings }: TurnOrder, { holder, overtakes }: Turn): TurnOrder {
  return overtakes ? { lastTurn, overtakings: overtakings + 1 } : { lastTurn: holder, overtakings: 0 };
}
