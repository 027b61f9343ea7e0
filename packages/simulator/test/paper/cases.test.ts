// Small floors that provoke the typical failures of traffic control (lost routes, deadlock and starvation), under
// policy `paper`.
import { DeadlockDetector, explainUndelivered } from '@cellflow/diagnosis';
import { loadScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { CheckedSimulation, flow, scenarioFromMap } from '../support.ts';

const thirty = (source, target) => flow(source, target, { count: 30 });

function drained(...scenario) {
  const watch = new CheckedSimulation(scenarioFromMap(...scenario)).run(3000);
  const summary = watch.drain();
  expect(summary.violations).toEqual([]);
  return { ...summary, watch, explanation: explainUndelivered(watch.runChecker.gridState) };
}

test('when the only route fails permanently, a drain ends at once and reports what is stranded and why', () => {
  const result = drained(['.....'], { blue: flow('0-0', '4-0') }, { faults: [{ round: 60, fail: ['2-0'] }] });
  expect(result).toMatchObject({ rounds: 3000, onGrid: 2, stranded: 2, jammed: 0 });
  expect(result.explanation.join('\n')).toContain('blue has no route, because 2-0 is down');
});

test.each([60, 61, 62, 63, 64, 65, 66, 67])(
  'with a detour, a crash in round %i strands only what is on the dead cell',
  (round) => {
    const { watch, stranded, delivered, jammed } = drained(
      ['.....', '.###.', '.....'],
      { blue: thirty('0-0', '4-0') },
      { faults: [{ round, fail: ['2-0'] }] },
    );
    expect(stranded).toBe(watch.on('2-0').length);
    expect({ blue: delivered.blue + stranded, jammed }).toEqual({ blue: 30, jammed: 0 });
  },
);

test('when the only route recovers, all 30 arrive', () => {
  const faults = [
    { round: 60, fail: ['2-0'] },
    { round: 160, recover: ['2-0'] },
  ];
  expect(drained(['.....'], { blue: thirty('0-0', '4-0') }, { faults })).toMatchObject({
    delivered: { blue: 30 },
    onGrid: 0,
  });
});

test.each([
  ['in and out of a dead end', ['.....', '##.##', '##..#', '##.##'], [thirty('0-0', '2-3'), thirty('3-2', '4-0')]],
  ['head-on in one lane', ['.###.', '.....', '.###.'], [thirty('0-0', '4-2'), thirty('4-0', '0-2')]],
  [
    'four ways into one junction',
    ['#..#', '....', '....', '#..#'],
    [thirty('1-0', '1-3'), thirty('3-1', '0-1'), thirty('2-3', '2-0'), thirty('0-2', '3-2')],
  ],
  [
    'over two crossings with a cell between',
    ['#.#.##', '......', '#.#.##'],
    [thirty('0-1', '5-1'), thirty('1-0', '1-2'), thirty('3-0', '3-2')],
  ],
])('flows %s each deliver 30', (_, rows, flows) => {
  const { delivered, onGrid } = drained(rows, Object.fromEntries(flows.map((each, index) => [`color${index}`, each])));
  expect(Object.values(delivered)).toEqual(flows.map(() => 30));
  expect(onGrid).toBe(0);
});

test('an endless flow does not starve a single entity, and resumes after it has passed', () => {
  const colors = { endless: flow('0-0', '4-2'), single: flow('4-0', '0-2', { count: 1 }) };
  const { delivered } = new CheckedSimulation(scenarioFromMap(['.###.', '.....', '.###.'], colors)).run(2000).summary;
  expect(delivered.single).toBe(1);
  expect(delivered.endless).toBeGreaterThan(100);
});

test('two colors from one source cell have throughputs within 10% of each other', () => {
  const colors = { left: flow('2-0', '0-0'), right: flow('2-0', '4-0') };
  const { left, right } = new CheckedSimulation(scenarioFromMap(['.....'], colors)).run(5000).summary.delivered;
  expect(Math.min(left, right)).toBeGreaterThan(0.9 * Math.max(left, right));
});

test('two colors that meet head on jam, and the report says where', () => {
  const colors = { east: flow('0-0', '6-0', { count: 0 }), west: flow('6-0', '0-0', { count: 0 }) };
  const initial = [
    { color: 'east', cell: '3-0' },
    { color: 'west', cell: '4-0' },
  ];
  const result = drained(['.......', '#.#####'], colors, { initial });
  expect(result).toMatchObject({ placed: 2, jammed: 2, stranded: 0 });
  expect(result.explanation[0]).toMatch(/^1 east jammed on 3-0: 3-0 faces west on 4-0/);
});

test.each([
  ['3-3', []],
  [
    '4-5',
    [
      'round 275: blue on 3-3 and red on 4-3 stand face to face. Policy paper cannot clear that; policy platoon makes way',
    ],
  ],
])(
  'when %s of the default grid fails, a deadlock is reported early, once, and only if there is one',
  (cell, expected) => {
    const watch = new CheckedSimulation(loadScenario('examples/crossing.yaml')).run(226);
    const [deadlocks, warnings] = [new DeadlockDetector(), []];
    watch.step({ fail: [watch.id(cell)] });
    watch.run(600, () => warnings.push(...deadlocks.poll(watch.runChecker.gridState)));
    expect(warnings).toEqual(expected);
  },
);
