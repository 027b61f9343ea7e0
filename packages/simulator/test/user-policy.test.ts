// How the runtime carries out the decisions of a user's policy.
import { deepEqual } from '@cellflow/protocol';
import { underPolicy } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { policyWith, ROUTING } from '../../policy-file/test/support.ts';
import { CheckedSimulation, flow, scenarioFromMap } from './support.ts';

const start = (rows, colors, body, options?) =>
  new CheckedSimulation(underPolicy(scenarioFromMap(rows, colors), policyWith(body)), options);
const greedyWith = (more = '') => `${ROUTING} return { note: { dist }, move: next, place: due[0], ${more} };`;
const IDLE = { blue: flow('0-0', '1-0', { count: 0 }) };
const MERGE = [['...', '#.#'], { blue: flow('0-0', '1-1'), red: flow('2-0', '1-1') }];

test('decide is given the cell, its entities, what is due, and the notes and state of the round before', () => {
  const body = `return { note: cell.name + ' in ' + round, place: due[0], state: { cell, color, entities, due, neighbors, round, was: state?.round } };`;
  const watch = start(['...'], { blue: flow('1-0', '2-0'), red: flow('0-0', '1-0', { count: 0 }) }, body).run(1);
  const cell = {
    name: '1-0',
    colors: ['blue', 'red'],
    sources: ['blue'],
    targets: ['red'],
    cellCount: 3,
    speed: 0.1,
    priorities: [0, 0],
  };
  const neighbors = (left, right) => [
    { name: '0-0', note: left },
    { name: '2-0', note: right },
  ];
  const first = { cell, color: null, entities: [], due: ['blue'], neighbors: neighbors(null, null), round: 1 };
  expect(watch.variables('1-0').state).toStrictEqual(first);
  watch.step({ fail: [watch.id('2-0')] });
  const entities = [{ id: 'blue.1-0.1', x: 0, y: 0 }];
  expect(watch.variables('1-0').state).toStrictEqual({
    ...first,
    color: 'blue',
    entities,
    neighbors: neighbors('0-0 in 1', null),
    round: 2,
    was: 1,
  });
});

test('a state may be changed in place, and is lost in a crash, a scramble and a switch', () => {
  const watch = start(['..'], IDLE, 'state ??= { calls: 0 }; state.calls++; return { state };').run(5);
  const fork = watch.simulation.fork();
  const calls = () => watch.variables('0-0').state.calls;
  expect([watch.run(2) && calls(), fork.inspect(0).variables.state.calls]).toEqual([7, 5]);
  watch.step({ fail: [0] });
  watch.step({ recover: [0] });
  expect(calls()).toBe(1);
  watch.run(3).step({ scramble: [0] });
  expect(calls()).toBe(1);
  watch.run(3).act({ policy: 'weave' });
  watch.act({ policy: 'mine' });
  expect([calls(), watch.record.events.policy]).toEqual([
    1,
    { name: 'mine', revision: 1, hash: watch.scenario.policyHash },
  ]);
});

test('only the cells near the traffic are awake', () => {
  const watch = start(Array(8).fill('........'), { blue: flow('0-3', '7-3') }, greedyWith()).run(300);
  expect(watch.simulation.awake).toBeLessThanOrEqual(8);
  expect(watch.summary.delivered.blue).toBeGreaterThan(40);
});

test('a cell sleeps until the round that it asks for', () => {
  const watch = start(['..'], IDLE, 'return { note: Math.floor(round / 50), wakeAt: round - (round % 50) + 50 };');
  expect([watch.run(49).variables('1-0').note, watch.simulation.awake]).toEqual([0, 0]);
  expect(watch.run(1).variables('1-0').note).toBe(1);
  expect([watch.run(90).variables('1-0').note, watch.simulation.awake]).toEqual([2, 0]);
});

test('a sleeping cell is not called even if it is stepped, as it is in a full sync of a live grid', () => {
  const watch = start(['..'], IDLE, 'return { note: Math.floor(round / 50) };', { stepEveryCell: true });
  expect(watch.run(120).variables('1-0').note).toBe(0);
});

test('without admit the neighbors take turns, and with it the best goes first and the others are kept out', () => {
  const delivered = (more) => start(...MERGE, greedyWith(more)).run(400).summary.delivered;
  const { blue, red } = delivered('');
  expect([blue > 20, Math.abs(blue - red) <= 1]).toEqual([true, true]);
  const ranked = delivered("admit: cell.name === '1-0' ? ['2-0', '0-0'] : null");
  expect(ranked.red).toBeGreaterThan(5 * ranked.blue);
  expect(delivered("admit: cell.name === '1-0' ? ['0-0'] : null")).toMatchObject({ red: 0 });
  expect(delivered('admit: []')).toEqual({ blue: 0, red: 0 });
});

test.each([
  ['two sources on one cell', ['...'], { blue: flow('1-0', '0-0'), red: flow('1-0', '2-0') }],
  ["a source on another color's route", ['....'], { blue: flow('0-0', '3-0'), red: flow('1-0', '3-0') }],
])('%s get equal turns', (_, rows, colors) => {
  const { blue, red } = start(rows, colors, greedyWith()).run(400).summary.delivered;
  expect([blue > 20, Math.abs(blue - red) <= 1]).toEqual([true, true]);
});

test('a closed cell empties, takes nothing, and is routed around', () => {
  const watch = start(['....', '....'], { blue: flow('0-0', '3-0') }, greedyWith());
  watch.until(() => watch.on('1-0').length > 0).act({ close: ['1-0'] });
  const before = watch.run(60).summary.delivered.blue;
  expect(watch.on('1-0')).toEqual([]);
  expect(watch.run(100).summary).toMatchObject({
    violations: [],
    delivered: { blue: expect.toSatisfy((count) => count > before + 10) },
  });
});

test("the viewer gets the policy's reason, or else one from the runtime", () => {
  const colors = { blue: flow('0-0', '3-0'), red: flow('3-0', '0-0') };
  const watch = start(
    ['....'],
    colors,
    greedyWith("reason: cell.name === '0-0' ? 'Mine.' : null, state: [Infinity]"),
  ).run(40);
  expect([watch.reason('0-0'), watch.reason('1-0')]).toEqual(['Mine.', 'Waiting for red to leave 2-0.']);
  expect(watch.variables('1-0').state).toEqual(['Infinity']);
});

test.each([
  [{}, { a: 1 }, false],
  [{ a: undefined }, { b: 1 }, false],
  [{ a: null }, {}, false],
  [{}, [], false],
  [new Set([1]), new Set([2]), false],
  [new Map(), {}, false],
  [new Date(1), new Date(2), false],
  [{ a: 1, b: [{ c: 2 }] }, { b: [{ c: 2 }], a: 1 }, true],
  [{ a: undefined }, {}, true],
])('deepEqual(%o, %o) is %s, both ways round', (a, b, expected) => {
  expect([deepEqual(a, b), deepEqual(b, a)]).toEqual([expected, expected]);
});
