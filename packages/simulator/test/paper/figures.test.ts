// Runs the example scenarios that reproduce the paper's figures.
import { loadScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { describeScenario } from '../../src/index.ts';
import { CheckedSimulation } from '../support.ts';

const example = (name) => loadScenario(`examples/${name}.yaml`);

test('the one-lane bridge carries one color at a time, and the two colors take turns', () => {
  const watch = new CheckedSimulation(example('one-lane-bridge'));
  const bridge = ['2-0', '2-1', '2-2', '2-3', '2-4'];
  const turns = [];
  watch.run(2000, () => {
    const colors = [...new Set(watch.on(...bridge).map(({ color }) => color))];
    expect(colors.length).toBeLessThanOrEqual(1);
    if (colors.length === 1 && turns.at(-1) !== colors[0]) turns.push(colors[0]);
  });
  expect(turns.length).toBeGreaterThanOrEqual(6);
  expect(watch.path('blue').filter((cell) => watch.variables(cell).pint.length > 0)).toEqual(bridge);
  expect(watch.drain()).toMatchObject({ onGrid: 0, violations: [] });
});

test('the lock groups are {blue, red, green} and {purple, yellow}, and brown needs no lock', () => {
  const scenario = example('lock-groups');
  const groups = [
    ['blue', 'red', 'green'],
    ['purple', 'yellow'],
  ];
  expect(describeScenario(scenario).groups.map(({ colors }) => colors)).toEqual(groups);

  const watch = new CheckedSimulation(scenario).run(100);
  for (const group of [...groups, ['brown']]) {
    for (const cell of group.flatMap((color) => watch.path(color))) {
      expect(watch.variables(cell).lcs).toEqual(group.length > 1 ? group : []);
    }
  }

  let bothLocked = 0;
  watch.run(1400, () => {
    if (watch.variables('1-3').lock && watch.variables('3-1').lock) bothLocked++;
    expect(watch.variables('1-0').lock).toBeNull();
  });
  expect(bothLocked, 'the groups run independently').toBeGreaterThan(1000);
  for (const count of Object.values(watch.summary.delivered)) expect(count).toBeGreaterThanOrEqual(16);
});

test('blue reroutes to the middle row, its entities on the old path arrive, and every color is served', () => {
  const watch = new CheckedSimulation(example('fairness')).run(76);
  const leftBehind = watch.on('1-0', '2-0').map(({ id }) => id);
  const before = watch.summary.delivered;
  expect(leftBehind).not.toEqual([]);

  const arrived = new Set();
  watch.run(1500, ({ delivered }) => delivered.forEach(({ id }) => arrived.add(id)));
  expect(leftBehind.filter((id) => !arrived.has(id))).toEqual([]);
  expect(watch.path('blue').sort()).toEqual(['0-0', '0-1', '0-2', '1-2', '2-2', '3-2', '4-0', '4-1', '4-2']);
  for (const [color, count] of Object.entries(watch.summary.delivered))
    expect(count).toBeGreaterThan(before[color] + 16);
  expect(watch.summary.violations).toEqual([]);
});
