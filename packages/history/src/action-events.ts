import { type CellId, sortedUnique } from '@cellflow/geometry';
import { type Actions, policyNamed } from '@cellflow/scenario';
import type { GridState } from './grid-state.ts';
import type { Events } from './record.ts';

export type ActionEvents = Pick<Events, 'policy' | 'close' | 'open' | 'clear'>;

/**
 * The events of the next round that come from actions: those of the scenario's schedule, which ends when a drain begins,
 * and then the `requested` ones. The simulator and the coordinator both use this, so they record the same events.
 */
export function actionEvents(
  gridState: Pick<GridState, 'scenario' | 'round' | 'closed'>,
  draining: boolean,
  requested?: Actions,
): ActionEvents {
  const scheduled = draining ? undefined : gridState.scenario.schedule.get(gridState.round + 1);
  if (!scheduled && !requested) return {};

  const isClosedAfter = new Map<CellId, boolean>();
  for (const actions of [scheduled, requested]) {
    for (const cell of actions?.close ?? []) isClosedAfter.set(cell, true);
    for (const cell of actions?.open ?? []) isClosedAfter.set(cell, false);
  }
  const { closed } = gridState;
  const changed = sortedUnique(isClosedAfter.keys()).filter((cell) => isClosedAfter.get(cell) !== closed.has(cell));
  const close = changed.filter((cell) => !closed.has(cell));
  const open = changed.filter((cell) => closed.has(cell));
  const clear = sortedUnique([...(scheduled?.clear ?? []), ...(requested?.clear ?? [])]);
  const policy = requested?.policy ?? scheduled?.policy;
  return {
    ...(policy && { policy: policyNamed(gridState.scenario, policy) }),
    ...(close.length > 0 && { close }),
    ...(open.length > 0 && { open }),
    ...(clear.length > 0 && { clear }),
  };
}
