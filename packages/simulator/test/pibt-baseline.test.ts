// Tests the central baseline that the benchmarks compare the policies with.
import { Random } from '@cellflow/random';
import { expect, test } from 'vitest';
import { fairThroughput, pibtBaselines, roundsPerStep } from '../../../scripts/bench/pibt.ts';
import { checkStep } from '../../../scripts/bench/pibt/check-step.ts';
import { guidedCosts, NO_TOLLS } from '../../../scripts/bench/pibt/guidance.ts';
import { planStep } from '../../../scripts/bench/pibt/plan-step.ts';
import { CheckedSimulation, flow, scenarioFromMap } from './support.ts';

const lane = () => scenarioFromMap(['......'], { blue: flow([0, 0], [5, 0]) });

test('fair throughput is the plain total for equal flows, and counts a starved flow as half a delivery', () => {
  expect(fairThroughput([50, 50], 100)).toBeCloseTo(1);
  expect(fairThroughput([200, 0], 100)).toBeCloseTo(0.2);
});

test.each([
  [{}, 6],
  [{ speed: 0.2 }, 3],
  [{ radius: 0.1, speed: 0.07 }, 12],
])('a step takes as long as a simulated entity with %j spends on a cell', (entities, rounds) => {
  const scenario = scenarioFromMap(['......'], { blue: flow([0, 0], [5, 0], { count: 1 }) }, { entities });
  const watch = new CheckedSimulation(scenario);
  let onCell = 0;
  watch.run(100, () => (onCell += watch.on('2-0').length));
  expect([roundsPerStep(scenario), onCell]).toEqual([rounds, rounds]);
});

test('a lane delivers one entity a step, once the first has arrived', () => {
  const { plain, guided } = pibtBaselines(lane(), 600);
  expect(plain).toBeCloseTo(96 / 600, 6);
  expect(guided).toBe(plain);
});

test('an entity pushes one of lower priority out of its way, and backtracks if that one is boxed in', () => {
  const scenario = scenarioFromMap(['...'], { east: flow([0, 0], [2, 0]), west: flow([2, 0], [0, 0]) });
  const [east, west] = guidedCosts(scenario, NO_TOLLS);
  const headOn = (cell) => [
    { cell, costs: east },
    { cell: cell + 1, costs: west },
  ];
  expect(planStep(scenario.floor, headOn(0), new Random(1))).toEqual([1, 2]);
  expect(planStep(scenario.floor, headOn(1), new Random(1))).toEqual([1, 2]);
});

test('guidance sends opposed flows along different tracks', () => {
  const rows = ['.........', '..#####..', '.........'];
  const scenario = scenarioFromMap(rows, { east: flow([0, 0], [8, 0]), west: flow([8, 0], [0, 0]) });
  const { plain, guided } = pibtBaselines(scenario, 600);
  expect(guided).toBeGreaterThan(1.5 * plain);
});

test.each([
  ['a collision', [1, 1], /one cell/],
  ['a swap', [1, 0], /swap/],
  ['a skipped cell', [0, 3], /neighbor/],
])('the check of a step rejects %s', (_, after, message) => {
  expect(() => checkStep(lane().floor, [0, 1], after)).toThrow(message);
});
