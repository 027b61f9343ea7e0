/** The events of a round that come from the scenario's plans and from requests. */
import { at } from '@cellflow/base';
import { type CellId, sortedUnique } from '@cellflow/geometry';
import { type Actions, type Arrival, policyNamed } from '@cellflow/scenario';
import type { GridState } from './grid-state.ts';
import type { Events, Item } from './record.ts';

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

/**
 * The items that the next round accepts: the rows of the scenario's demand whose round has come, and then the `submitted`
 * ones. A drain takes no rows. If the run goes on after it, they all arrive then.
 */
export function feedEvents(
  { scenario: { demand }, round, latestPlacingRound }: Pick<GridState, 'scenario' | 'round' | 'latestPlacingRound'>,
  draining: boolean,
  submitted: readonly Item[] = [],
): Pick<Events, 'feed'> {
  const rows = draining ? [] : demand.slice(countThrough(demand, latestPlacingRound), countThrough(demand, round + 1));
  const feed = [...rows.map(({ id, color, cell }) => ({ id, color, cell, payload: '' })), ...submitted];
  return feed.length > 0 ? { feed } : {};
}

/** How many arrivals there are up to and including the round. */
function countThrough(demand: readonly Arrival[], round: number): number {
  let [low, high] = [0, demand.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (at(demand, middle).round <= round) low = middle + 1;
    else high = middle;
  }
  return low;
}
