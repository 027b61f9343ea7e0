import { GridState } from '@cellflow/history';
import { simulate } from '@cellflow/simulator';
import { expect, test } from 'vitest';
import { policyWith, ROUTING } from '../../policy-file/test/support.ts';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';
import { jainIndex } from '../src/compare/fairness.ts';
import { RecoveryTracker } from '../src/compare/recovery-tracker.ts';
import { comparedPolicies, usesSeed } from '../src/index.ts';
import { measureInDetail } from '../src/measure.ts';

const greedy = policyWith(`${ROUTING} return { note: { dist }, move: next, place: due[0] };`);
const measured = ({ document }, policy?) =>
  measureInDetail({ document, seed: 1, rounds: 600, compiledPolicy: policy?.compiled });

test.each([
  [
    'even shares',
    [
      [5, Infinity],
      [5, Infinity],
    ],
    1,
  ],
  [
    'one of four gets all',
    [
      [8, Infinity],
      [0, Infinity],
      [0, Infinity],
      [0, Infinity],
    ],
    0.25,
  ],
  [
    'three to one',
    [
      [30, Infinity],
      [10, Infinity],
    ],
    0.8,
  ],
  [
    'a small demand that is met',
    [
      [2, 2],
      [50, Infinity],
      [0, 0],
    ],
    1,
  ],
  [
    'a small demand that is starved',
    [
      [0, 2],
      [50, Infinity],
    ],
    0.5,
  ],
  [
    'unequal demands that are all met',
    [
      [2, 2],
      [50, 50],
    ],
    1,
  ],
  ['no delivery', [[0, Infinity]], null],
])('fairness: %s', (_, colors, expected) => {
  expect(jainIndex(colors.map(([delivered, demand]) => ({ delivered, demand })))).toEqual(
    expected && expect.closeTo(expected, 9),
  );
});

test('recovery ends with the first entity that was placed after the fault, and otherwise with the run', () => {
  const scenario = scenarioFromMap(['...', '...', '...'], { blue: flow('0-0', '2-0') });
  const gridState = new GridState(scenario);
  const tracker = new RecoveryTracker(gridState);
  const holding = (...ids) => ({
    cell: 0,
    cargo: { color: 0, entities: ids.map((id) => ({ id, x: 0, y: 0 })), placed: [1] },
    delivered: [],
  });
  const delivering = (id) => ({ cell: 2, cargo: { color: null, entities: [], placed: [] }, delivered: [id] });
  const rounds = {
    1: { changes: [holding('early')], fail: [8] },
    3: { fail: [1] },
    4: { changes: [holding('late'), delivering('early')] },
    9: { changes: [delivering('late')] },
    10: { recover: [8] },
  };
  const results = [];
  for (let round = 1; round <= 20; round++) {
    const { changes = [], fail = [], recover = [] } = rounds[round] ?? {};
    const record = { round, events: { fail, recover, scramble: [], draining: false }, changes };
    gridState.apply(record);
    tracker.add(record);
    results[round] = tracker.result();
  }
  expect([results[2], results[9], results[20]]).toEqual([
    { meanRounds: null, unfinished: 0 },
    { meanRounds: 6, unfinished: 0 },
    { meanRounds: (6 + 10) / 2, unfinished: 1 },
  ]);
});

test('a run equals its simulation, and a jam is counted once', () => {
  const colors = { blue: flow('0-0', '3-0'), red: flow('3-0', '0-0', { rate: 0.01 }) };
  const headOn = scenarioFromMap(['....'], colors, { policy: 'platoon' });
  expect(measured(headOn)).toMatchObject({
    summary: simulate(headOn, { rounds: 600, drain: false }),
    jams: 0,
    fairness: expect.closeTo(1, 1),
  });
  expect(measured(headOn, greedy)).toMatchObject({ jams: 1, fairness: 0.5 });
});

test('a policy that is unknown or given twice is refused', () => {
  expect(() => comparedPolicies(['weave', 'Weave'])).toThrow('weave is given twice');
  expect(() => comparedPolicies(['waeve'])).toThrow('Did you mean "weave"?');
});

test.each([
  [{}, {}, false],
  [{ rate: 0.02, arrivals: 'poisson' }, {}, true],
  [{}, { policy: 'weave' }, true],
  [{}, { schedule: [{ round: 9, policy: 'weave' }] }, true],
])('the seed is known to matter exactly if it changes the run (case %#)', (supply, more, matters) => {
  const colors = { east: flow('0-1', '2-1', supply), south: flow('1-0', '1-2') };
  const scenarios = [1, 2].map((seed) => scenarioFromMap(['...', '...', '...'], colors, { ...more, seed }));
  const [first, second] = scenarios.map((scenario) => simulate(scenario, { rounds: 200, drain: false }).digest);
  expect([usesSeed(scenarios[0]), first !== second]).toEqual([matters, matters]);
});
