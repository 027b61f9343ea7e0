import { readdirSync } from 'node:fs';
import { loadScenario } from '@cellflow/scenario';
import { describe, expect, test } from 'vitest';
import { describeScenario, Simulation } from '../src/index.ts';
import { flow, scenarioFromMap } from './support.ts';

const adviceFor = (scenario) => describeScenario(scenario).advice;
const floorOf = (cols, rows) => Array.from({ length: rows }, () => '.'.repeat(cols));

/** `main` runs along the middle row, and each other color crosses it in a column of its own. */
function crossings(count, policy, crossingFlow = {}) {
  const others = Array.from({ length: count }, (_, x) => [`c${x}`, flow([x + 1, 0], [x + 1, 2], crossingFlow)]);
  const colors = { main: flow([0, 1], [count + 1, 1]), ...Object.fromEntries(others) };
  return scenarioFromMap(floorOf(count + 2, 3), colors, { policy });
}

/** Expects advice about a wait, whose figure is no more than the simulated wait and within a tenth of it. */
function expectTrueWait(scenario, color, source) {
  const pattern = new RegExp(`${color} waits at least (\\d+) rounds to place its first entity on ${source}\\. .*weave`);
  expect(adviceFor(scenario)).toMatch(pattern);
  const stated = Number(pattern.exec(adviceFor(scenario))[1]);
  const cell = scenario.floor.cells.findIndex(({ name }) => name === source);
  const simulation = new Simulation(scenario);
  while (simulation.stateOf(cell).cargo.color === null && simulation.round < 2 * stated) simulation.step();
  expect(simulation.round).toBeGreaterThanOrEqual(stated);
  expect(simulation.round).toBeLessThan(1.1 * stated);
}

describe('under paper', () => {
  test('five colors in one lock group get advice, and four do not', () => {
    expect(adviceFor(crossings(4, 'paper'))).toBe(
      'Policy paper will be slow here: 5 colors share one lock group and move one at a time. ' +
        'Try --policy weave, which has no lock groups and does not wait for the whole floor to settle',
    );
    expect(adviceFor(crossings(3, 'paper'))).toBeNull();
  });

  test('colors in separate groups do not add up', () => {
    const lanes = Object.fromEntries([0, 1, 2, 3, 4, 5].map((y) => [`c${y}`, flow([0, y], [3, y])]));
    expect(adviceFor(scenarioFromMap(floorOf(4, 6), lanes))).toBeNull();
  });

  const shortFlows = { blue: flow([2, 0], [0, 0]), red: flow([3, 2], [0, 2]) };

  test('the wait on a large floor is stated, even if the routes are short', () => {
    const colors = { ...shortFlows, red: flow([3, 2], [0, 2], { count: 0 }) };
    expectTrueWait(scenarioFromMap(floorOf(60, 3), colors), 'blue', '2-0');
  });

  test('the stated wait allows for the timeout of two rounds a cell', () => {
    const colors = { blue: flow([2, 0], [0, 0]), red: flow([4, 0], [5, 0], { count: 0 }) };
    expectTrueWait(scenarioFromMap(floorOf(110, 1), colors), 'blue', '2-0');
  });

  test('cells that the sources are cut off from add no wait', () => {
    const faults = [{ round: 1, fail: ['5-0', '5-1', '5-2'] }];
    expect(adviceFor(scenarioFromMap(floorOf(60, 3), shortFlows))).toMatch(/waits at least/);
    expect(adviceFor(scenarioFromMap(floorOf(60, 3), shortFlows, { faults }))).toBeNull();
  });

  test('a long route gets no advice if it is the only color, has nothing due yet, or is cut', () => {
    const onLongFloor = (colors, more) => adviceFor(scenarioFromMap(floorOf(150, 2), colors, more));
    const twoColors = (more) => ({ blue: flow([0, 0], [149, 0], more), red: flow([0, 1], [149, 1], more) });
    expect(onLongFloor(twoColors())).toMatch(/waits at least/);
    expect(onLongFloor({ blue: twoColors().blue })).toBeNull();
    expect(onLongFloor(twoColors({ rate: 0.001 }))).toBeNull();
    expect(onLongFloor(twoColors(), { faults: [{ round: 1, fail: ['140-0', '140-1'] }] })).toBeNull();
  });

  test('a wait that would be longer under weave gets no advice', () => {
    const colors = { blue: flow([299, 0], [0, 0]), red: flow([4, 0], [5, 0], { count: 0 }) };
    expect(adviceFor(scenarioFromMap(floorOf(300, 1), colors))).toBeNull();
  });
});

describe('under platoon', () => {
  test('a route that eight colors cross gets advice, and one that seven cross does not', () => {
    expect(adviceFor(crossings(8, 'platoon'))).toMatch(/^Policy platoon .*: main takes turns with 8 colors .*weave/);
    expect(adviceFor(crossings(7, 'platoon'))).toBeNull();
  });

  test.each([
    ['source', (x) => flow([0, 1], [x, 0])],
    ['target', (x) => flow([x, 0], [0, 1])],
  ])('colors with one %s get no advice', (_, flowAt) => {
    const colors = Object.fromEntries(Array.from({ length: 10 }, (_, index) => [`c${index}`, flowAt(2 * index + 1)]));
    const rows = ['#.'.repeat(10), '..'.repeat(10)];
    expect(adviceFor(scenarioFromMap(rows, colors, { policy: 'platoon' }))).toBeNull();
  });

  test('a long route gets no advice, since no policy starts on it sooner', () => {
    const colors = { short: flow([0, 0], [2, 0]), long: flow([0, 1], [109, 1]) };
    expect(adviceFor(scenarioFromMap(floorOf(110, 2), colors, { policy: 'platoon' }))).toBeNull();
  });
});

describe.each(['paper', 'platoon'])('there is no advice under %s', (policy) => {
  test('for any example but the sorter, whose twelve colors share one lock under paper', () => {
    const examples = readdirSync('examples').filter((name) => name.endsWith('.yaml'));
    expect(examples).toContain('crossing.yaml');
    expect(examples.filter((name) => adviceFor(loadScenario(`examples/${name}`, { policy })) !== null)).toEqual(
      policy === 'paper' ? ['sorter-loop.yaml'] : [],
    );
  });

  test('about colors that place nothing', () => {
    expect(adviceFor(crossings(8, policy, { count: 0 }))).toBeNull();
  });
});
