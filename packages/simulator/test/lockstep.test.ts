// The simulator must stop a policy that breaks its obligations, since a live grid would hang or lose an entity.
import { AssertionError } from '@cellflow/base';
import { Links } from '@cellflow/geometry';
import { buildCells, policies } from '@cellflow/protocol';
import { expect, test } from 'vitest';
import { Simulation } from '../src/index.ts';
import { runInLockstep } from '../src/lockstep.ts';
import { flow, scenarioFromMap } from './support.ts';

const PAIR = scenarioFromMap(['..'], { blue: flow('0-0', '1-0', { count: 0 }) });
const MESSAGE = { port: 0, body: 'hello' };
const exchange = (step, send, expect) => ({ step, send, expect });

/** Runs the steps `first` and `second` on two neighbors. Each is given its exchanges, and returns what it received. */
function run(...exchangesByCell) {
  const [cells, results] = [buildCells(PAIR), []];
  runInLockstep(cells, {
    stepNames: ['first', 'second'],
    links: new Links(PAIR.floor),
    *begin({ id }) {
      const received = [];
      for (const each of exchangesByCell[id]) received.push(...(yield each));
      return received;
    },
    end: ({ id }, received) => (results[id] = received),
  });
  return results;
}

test('delivers a message that is expected', () => {
  expect(run([exchange('second', [MESSAGE], [])], [exchange('second', [], [0])])).toEqual([[], [MESSAGE]]);
});

test.each([
  ['is at the same step (cell 0-0, step first)', [exchange('first', [MESSAGE], [])], []],
  ['expected by its receiver (cell 0-0, step first)', [exchange('first', [MESSAGE], [])], [exchange('first', [], [])]],
  [
    'at most one message to a neighbor (cell 0-0, step first)',
    [exchange('first', [MESSAGE, MESSAGE], [])],
    [exchange('first', [], [0])],
  ],
  ['every message expected is sent (cell 1-0, step first)', [], [exchange('first', [], [0])]],
  ["the policy's steps (cell 0-0, step first)", [exchange('second', [], []), exchange('first', [], [])], []],
])('a broken exchange fails the assertion "%s"', (message, left, right) => {
  expect(() => run(left, right)).toThrow(AssertionError);
  expect(() => run(left, right)).toThrow(message);
});

/** Policy `paper`, except that `change` is applied to every cell's state in round 50, when all cells are sleeping. */
function brokenPolicy(change) {
  return {
    ...policies.paper,
    *round(cell, state, neighborNotes, clock) {
      const result = yield* policies.paper.round(cell, state, neighborNotes, clock);
      return clock.round === 50 ? { ...result, state: change(result.state) } : result;
    },
  };
}

test.each([
  ['a sleeping cell would not have changed', (state) => ({ ...state, cargo: { ...state.cargo } })],
  [
    'a cell that holds entities has a color',
    (state) => ({ ...state, cargo: { ...state.cargo, entities: [{ id: 'stray', x: 0, y: 0 }] } }),
  ],
])('a broken round fails the assertion "%s"', (message, change) => {
  const simulation = new Simulation(PAIR, { policy: brokenPolicy(change), stepEveryCell: true });
  while (simulation.round < 49) simulation.step();
  expect(() => simulation.step()).toThrow(message);
});
