import { buildScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { type Change, GridState, NO_EVENTS } from '../src/index.ts';

/** One row of four cells, with a source on cell 0 and a target on cell 3. */
const scenario = buildScenario({
  layout: { squares: { cols: 4, rows: 1 } },
  colors: { blue: { sources: [[0, 0]], targets: [[3, 0]] } },
});

function change(cell: number, ids: string[], placed: number[] = []): Change {
  const entities = ids.map((id) => ({ id, x: 0, y: 0 }));
  return { cell, cargo: { color: ids.length > 0 ? 0 : null, entities, placed }, delivered: [] };
}

/** Cell 1 becomes occupied before cell 0 does. */
function twoOccupiedCells(): GridState {
  const state = new GridState(scenario);
  state.apply({ round: 1, events: NO_EVENTS, changes: [change(0, ['a'], [1])] });
  state.apply({ round: 2, events: NO_EVENTS, changes: [change(0, [], [1]), change(1, ['a'])] });
  state.apply({ round: 3, events: NO_EVENTS, changes: [change(0, ['b'], [2])] });
  return state;
}

test('occupants are in order of arrival, also in a fork, and a snapshot lists source cells first', () => {
  for (const state of [twoOccupiedCells(), twoOccupiedCells().fork()]) {
    expect(state.occupants().map(({ cell }) => cell)).toEqual([1, 0]);
    expect(state.occupied()).toEqual([0, 1]);
    expect(state.snapshot().cargo.map(([cell]) => cell)).toEqual([0, 1]);
  }
});

test('applying a round to a fork leaves the original unchanged', () => {
  const original = twoOccupiedCells();
  const fork = original.fork();
  const feed = [{ id: 'parcel', color: 0, cell: 0, payload: '' }];
  fork.apply({ round: 4, events: { ...NO_EVENTS, fail: [2], feed }, changes: [change(0, [], [2])] });

  expect([fork.occupied(), fork.hasRoute(1), fork.items.isDuplicate('parcel')]).toEqual([[1], false, true]);
  expect([original.occupied(), original.hasRoute(1), original.items.isDuplicate('parcel')]).toEqual([
    [0, 1],
    true,
    false,
  ]);
  expect(original.snapshot()).toEqual(twoOccupiedCells().snapshot());
});
