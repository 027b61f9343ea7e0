import { actionEvents, NO_EVENTS } from '@cellflow/history';
import { POLICIES } from '@cellflow/scenario';

/**
 * The events of a round in which, now and then, cells crash, recover, close, open, are cleared or scrambled, and the
 * policy is switched. Any of them may fall in the same round, and on the same cell.
 */
export function randomEvents(gridState, random) {
  const isBusy = random.chance(0.02);
  const all = [...gridState.scenario.floor.cells.keys()];
  const focus = random.pick([...gridState.occupied(), random.pick(all)]);
  const one = (cells, chance) => {
    if (cells.length === 0 || !random.chance(isBusy ? 0.5 : chance)) return [];
    return [cells.includes(focus) ? focus : random.pick(cells)];
  };
  const live = all.filter((cell) => !gridState.down.has(cell));
  const fail = one(live, 0.01);
  const actions = {
    policy: random.chance(isBusy ? 0.3 : 0.01) ? random.pick(POLICIES) : undefined,
    close: one(all, 0.01),
    open: one([...gridState.closed], 0.02),
    clear: one(all, 0.005),
  };
  return {
    ...NO_EVENTS,
    fail,
    recover: one([...gridState.down], 0.02),
    scramble: one(live, 0.005).filter((cell) => !fail.includes(cell)),
    ...actionEvents(gridState, false, actions),
  };
}
