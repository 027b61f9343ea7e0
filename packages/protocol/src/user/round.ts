/**
 * One round of one cell under a user's policy: decide, slide, cross, place. A decision only chooses among moves that are
 * safe, so none can break an invariant.
 */
import { type Cell, type Color, mayLeaveBy, type Port } from '../cell.ts';
import { isOpen } from '../closed.ts';
import { cross, hasOffers, nothingCrossed } from '../crossing/cross.ts';
import type { CrossingOffer, Refusal } from '../crossing/messages.ts';
import { canReachSide, slideOrCloseUp } from '../crossing/move-within-cell.ts';
import { deepEqual, reuseIfEqual } from '../deep-equal.ts';
import { deliveryLimit } from '../dwell.ts';
import type { CellState, Clock, NeighborNotes, RoundResult, Steps } from '../policy.ts';
import { hasEntityDue, hasWork, place } from '../source.ts';
import type { Control } from './control.ts';
import type { Decide, Decision } from './decision.ts';
import type { UserNotes } from './messages.ts';
import { afterTurn, sourcesTurn, whoseTurn } from './turns.ts';
import { viewOf, visibleNotes } from './view.ts';

const NOT_ITS_TURN: Refusal = { cause: 'turn', color: null, ticket: null };

/**
 * A live grid also ticks sleeping cells, at times that depend on the clock. `decide` is not called then, so that the run
 * equals its simulation even if the policy reads `round` and forgets `wakeAt`.
 */
function sleeps(cell: Cell, { cargo, control }: CellState<Control>, notes: readonly unknown[], round: number): boolean {
  const { quietWith, decision } = control;
  return (
    quietWith !== null && round < (decision.wakeAt ?? Infinity) && !hasWork(cell, cargo) && deepEqual(quietWith, notes)
  );
}

/** Equal data stays the same object. A new order of keys alone is not sent, so it must not be seen in the simulator either. */
function withUnchangedData(decision: Decision, { note, state }: Decision): Decision {
  return { ...decision, note: reuseIfEqual(note, decision.note), state: reuseIfEqual(state, decision.state) };
}

/** The source that places the color, if it has an entity due. Otherwise -1. */
function dueSource(cell: Cell, { cargo }: CellState, color: string | null, clock: Clock): number {
  const source = cell.sources.findIndex((each) => cell.config.colors[each.color] === color);
  return source >= 0 && hasEntityDue(cell, cargo, source, clock) ? source : -1;
}

export function* round(
  decide: Decide,
  cell: Cell,
  state: CellState<Control>,
  neighborNotes: NeighborNotes<UserNotes>,
  clock: Clock,
): Steps<RoundResult<Control>> {
  const { cargo: before, control: previous } = state;
  const notes = visibleNotes(neighborNotes);
  const isCrossing = hasOffers(previous.asks, neighborNotes);
  if (!isCrossing && sleeps(cell, state, notes, clock.round)) return { state, delivered: [] };

  // Decide
  const decision = withUnchangedData(decide(viewOf(cell, state, notes, clock)), previous.decision);
  const portOf = (name: string): Port => cell.neighborNames?.indexOf(name) ?? -1;
  const toward = decision.move === null ? -1 : portOf(decision.move);
  const direction = isOpen(neighborNotes[toward]) && mayLeaveBy(cell, toward) ? toward : null;
  const source = dueSource(cell, state, decision.place, clock);
  const contenders = {
    admit: decision.admit?.map(portOf) ?? null,
    placing: cell.sources[source]?.color ?? null,
    isDwelling: (color: Color) => deliveryLimit(cell, before, color, clock.round) === 0,
    lastTurn: previous.lastTurn,
    overtakings: previous.overtakings,
  };
  const turn = isCrossing || source >= 0 ? whoseTurn(cell, neighborNotes, contenders) : undefined;

  // Slide
  const moving = before.color === null ? null : direction;
  const afterSlide = slideOrCloseUp(cell, before, moving, null);

  // Cross
  const crossed = isCrossing
    ? yield* cross<CrossingOffer>(cell, neighborNotes, {
        round: clock.round,
        afterSlide,
        asked: previous.asks,
        moving,
        offerOf: ({ color, points }) => ({ color, ticket: null, pushedBy: null, points }),
        refusalOf: (_, port) => (port === turn?.holder ? null : NOT_ITS_TURN),
      })
    : nothingCrossed(afterSlide);
  const { delivered, refusal, signal } = crossed;

  // Place
  const placed = turn?.holder === sourcesTurn(cell) ? place(cell, source, before, crossed.cargo, clock.round) : null;
  const cargo = placed ?? crossed.cargo;

  const { lastTurn, overtakings } = turn && (placed || signal !== null) ? afterTurn(previous, turn) : previous;
  const isUnchanged = decision.note === previous.decision.note && decision.state === previous.decision.state;
  const control = {
    decision,
    quietWith: isUnchanged && !isCrossing && !hasWork(cell, before) ? notes : null,
    lastTurn,
    overtakings,
    lastSource: placed ? source : previous.lastSource,
    // An offer must be announced a round ahead, so the cell assumes that it will keep its direction.
    asks: direction !== null && canReachSide(cell, cargo, direction) ? direction : null,
    moving,
    refusal,
    signal,
  };
  return { state: { cargo, control }, delivered };
}
