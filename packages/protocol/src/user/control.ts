/** The control variables of a cell under a user's policy, and the notes that it publishes from them. */
import type { Cell, Port } from '../cell.ts';
import { closedFieldOf } from '../closed.ts';
import type { Refusal } from '../crossing/messages.ts';
import type { CellState } from '../policy.ts';
import type { Decision } from './decision.ts';
import type { UserNotes } from './messages.ts';
import type { TurnOrder } from './turns.ts';

export interface Control extends TurnOrder {
  /** What `decide` returned when it was last called. */
  readonly decision: Decision;
  /** If that call changed nothing, and the cell had no work and no offer, the neighbors' notes that it was given. Otherwise null. */
  readonly quietWith: readonly unknown[] | null;
  /** The source that placed the latest entity. */
  readonly lastSource: number;
  /** The neighbor that this cell will send an offer to in the next round. */
  readonly asks: Port | null;

  // The remaining variables record the latest round for `inspect`.

  readonly moving: Port | null;
  readonly refusal: Refusal | null;
  readonly signal: Port | null;
}

export const INITIAL_CONTROL: Control = {
  decision: { note: null, state: undefined, move: null, admit: null, place: null, reason: null, wakeAt: null },
  quietWith: null,
  lastTurn: -1,
  overtakings: 0,
  lastSource: -1,
  asks: null,
  moving: null,
  refusal: null,
  signal: null,
};

export function notes(
  cell: Cell,
  { cargo, control }: CellState<Control>,
  port: Port,
  published?: UserNotes,
): UserNotes {
  const { note } = control.decision;
  const asks = control.asks === port;
  const color = asks ? (cargo.color ?? undefined) : undefined;
  if (published?.state.asks === asks && published.state.color === color && published.note === note) return published;
  return { state: { asks, closed: closedFieldOf(cell), color }, note };
}
