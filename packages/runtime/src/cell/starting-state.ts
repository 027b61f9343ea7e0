import { type Cell, type Policy, stateAfterEvents } from '@cellflow/protocol';
import type { Tick } from '../wire/messages.ts';
import type { CarriedState } from './tentative-state.ts';

/**
 * The state that an attempt starts from: the committed one, changed by the events in the tick. `newPolicy` is the policy
 * that the tick names, if it names one. Returns null if the cell lacks the state that the tick builds on.
 */
export function startingState(
  cell: Cell,
  committed: CarriedState | null,
  tick: Tick,
  newPolicy: Policy | undefined,
  round: number,
): CarriedState | null {
  const { welcome: restoredCargo, scramble, clear = false } = tick;
  const state = restoredCargo ? { cargo: restoredCargo, control: null } : committed?.runtimeState.state;
  const policy = newPolicy ?? (restoredCargo ? undefined : committed?.policy);
  if (!state || !policy) return null;
  const restart = newPolicy !== undefined;
  if (!restart && !scramble && !clear && cell.closed === committed?.closed) return committed;
  // The tick asks for a full sync with every neighbor, so no earlier note is needed.
  const runtimeState = stateAfterEvents(policy, cell, state, { restart, scramble, clear }, round);
  return { policy, closed: cell.closed, runtimeState, published: [], neighborNotes: [] };
}
