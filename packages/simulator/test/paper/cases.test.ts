// Small floors that provoke the typical failures of traffic control (lost routes, deadlock and starvation), under
// policy `paper`.
import { describeProblem, explainUndelivered, TrafficWatcher } from '@cellflow/diagnosis';
import { loadScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import {
  CONFLICTS,
  CRASH_WITH_DETOUR,
  CUT_OFF,
  ENDLESS_AGAINST_ONE,
  HEAD_ON,
  RESTART_ON_ROUTE,
  SHARED_SOURCE,
  start,
} from '../floors.ts';
import { CheckedSimulation } from '../support.ts';

function drained(floor, more = {}) {
  const watch = start('paper', floor, more).run(3000);
  const summary = watch.drain();
  expect(summary.violations).toEqual([]);
  return { ...summary, watch, explanation: explainUndelivered(watch.runChecker.gridState) };
}

test('when the only route fails permanently, a drain ends at once and reports what is stranded and why', () => {
  const result = drained(CUT_OFF);
  expect(result).toMatchObject({ rounds: 3000, onGrid: 2, stranded: 2, jammed: 0 });
  expect(result.explanation.join('\n')).toContain('blue has no route, because 2-0 is down');
});

test.each([60, 61, 62, 63, 64, 65, 66, 67])(
  'with a detour, a crash in round %i strands only what is on the dead cell',
  (round) => {
    const { watch, stranded, delivered, jammed } = drained(CRASH_WITH_DETOUR, { faults: [{ round, fail: ['2-0'] }] });
    expect(stranded).toBe(watch.on('2-0').length);
    expect({ blue: delivered.blue + stranded, jammed }).toEqual({ blue: 30, jammed: 0 });
  },
);

test('when the only route recovers, all 30 arrive', () => {
  expect(drained(RESTART_ON_ROUTE)).toMatchObject({
    delivered: { blue: 30 },
    onGrid: 0,
  });
});

test.each(CONFLICTS)('flows %s each deliver 30', (_, floor) => {
  const { delivered, onGrid } = drained(floor);
  expect(Object.values(delivered)).toEqual(Object.keys(floor.colors).map(() => 30));
  expect(onGrid).toBe(0);
});

test('an endless flow does not starve a single entity, and resumes after it has passed', () => {
  const { delivered } = start('paper', ENDLESS_AGAINST_ONE).run(2000).summary;
  expect(delivered.single).toBe(1);
  expect(delivered.endless).toBeGreaterThan(100);
});

test('two colors from one source cell have throughputs within 10% of each other', () => {
  const { left, right } = start('paper', SHARED_SOURCE).run(5000).summary.delivered;
  expect(Math.min(left, right)).toBeGreaterThan(0.9 * Math.max(left, right));
});

test('two colors that meet head on jam, and the report says where', () => {
  const result = drained(HEAD_ON);
  expect(result).toMatchObject({ placed: 2, jammed: 2, stranded: 0 });
  expect(result.explanation[0]).toMatch(/^1 w jammed on 4-0: 4-0 faces e on 3-0/);
});

test.each([
  ['3-3', []],
  [
    '4-5',
    [
      'round 260: Jam: blue on 3-3 and red on 4-3 stand face to face, and policy paper cannot make way. Switch to policy platoon, which makes way, or revive 4-5.',
    ],
  ],
])(
  'when %s of the default grid fails, a deadlock is reported early, once, and only if there is one',
  (cell, expected) => {
    const watch = new CheckedSimulation(loadScenario('examples/crossing.yaml')).run(226);
    const [watcher, warnings] = [new TrafficWatcher(), []];
    watch.step({ fail: [watch.id(cell)] });
    watch.run(600, ({ round }) => {
      const { raised } = watcher.poll(watch.record, watch.runChecker.gridState);
      warnings.push(...raised.map((problem) => `round ${round}: ${describeProblem(problem)}`));
    });
    expect(warnings).toEqual(expected);
  },
);
