import { GridState } from '@cellflow/history';
import { loadScenario, POLICIES } from '@cellflow/scenario';
import { describe, expect, test } from 'vitest';
import {
  BLOCKED_DEAD_END,
  CRASH_WITH_DETOUR,
  HEAD_ON,
  MAKING_WAY,
  NO_ROOM_TO_PASS,
  open,
  position,
  start,
} from '../../simulator/test/floors.ts';
import { CheckedSimulation, flow, scenarioFromMap } from '../../simulator/test/support.ts';
import { diagnoseTraffic, jamAt } from '../src/index.ts';
import { carryOut, problemsOf } from './support.ts';

const untilProblem = (watch, rounds = 100) => problemsOf(watch.until(() => problemsOf(watch).length > 0, rounds));
const expectNone = (watch, rounds) => watch.run(rounds, () => expect(problemsOf(watch)).toEqual([]));

test.each(MAKING_WAY)('a switch to %s ends a jam that has stood for long, and raises no other', (policy) => {
  const watch = new CheckedSimulation(loadScenario('examples/make-way.yaml', { policy: 'paper' })).run(1000);
  expect(problemsOf(watch)).toMatchObject([{ kind: 'jam' }]);
  watch.act({ policy });
  expectNone(watch, 300);
  expect(watch.summary.onGrid).toBe(0);
});

test.each([
  ['a dead cell that is not in the way', ['0-1', '1-2'], ['1-2']],
  ['a second cut behind the first', ['0-1', '1-1', '2-1', '3-1', '1-2'], ['0-1', '1-1', '2-1', '3-1', '1-2']],
])('a lost route names the right cells, with %s', (_, dead, cells) => {
  const watch = new CheckedSimulation(scenarioFromMap(['....', '....', '....'], { blue: flow('1-0', '1-2') }));
  watch.step({ fail: dead.map((name) => watch.id(name)) });
  expect(untilProblem(watch)).toMatchObject([{ kind: 'no-route', cells }]);
});

describe('the jam that the death of the default crossing leaves', () => {
  const jammed = () => {
    const watch = new CheckedSimulation(loadScenario('examples/crossing.yaml')).run(80);
    watch.step({ fail: [watch.id('4-3')] });
    return { watch, problems: untilProblem(watch) };
  };

  test('is reported within 100 rounds of the death, with its cells and two remedies', () => {
    expect(jammed().problems).toEqual([
      {
        kind: 'jam',
        cells: ['3-2', '3-3'],
        message: 'Jam: red on 3-2 and blue on 3-3 stand face to face, and policy paper cannot make way.',
        remedy: 'Switch to policy platoon, which makes way, or revive 4-3.',
        actions: [
          { action: 'policy', arguments: ['platoon'] },
          { action: 'revive', arguments: ['4-3'] },
        ],
      },
    ]);
  });

  test.each([0, 1])('ends with remedy %i, and both colors flow again', (index) => {
    const { watch, problems } = jammed();
    const before = watch.summary.delivered;
    carryOut(watch, problems[0].actions[index]);
    const { delivered, removed } = expectNone(watch, 500).summary;
    expect([delivered.blue > before.blue + 5, delivered.red > before.red + 5, removed]).toEqual([true, true, 0]);
  });

  test('is known to a coordinator that starts from a checkpoint, and covers the queue behind it', () => {
    const { watch } = jammed();
    const { gridState } = watch.run(100).runChecker;
    const [jam] = diagnoseTraffic(gridState);
    expect(diagnoseTraffic(new GridState(watch.scenario, gridState.snapshot()))).toEqual([jam]);
    expect([jamAt(gridState, watch.id('1-2')), jamAt(gridState, watch.id('7-7'))]).toEqual([jam, null]);
  });
});

test('under paper, four colors that each need the next cell are one cycle', () => {
  const cells = ['1-1', '2-1', '2-2', '1-2'];
  const targets = ['3-1', '2-3', '0-2', '1-0'];
  const names = ['east', 'south', 'west', 'north'];
  const floor = {
    rows: ['#..#', '....', '....', '#..#'],
    colors: Object.fromEntries(names.map((name, index) => [name, flow(cells[index], targets[index], { count: 0 })])),
    initial: names.map((color, index) => ({ color, cell: cells[index] })),
  };
  const [{ message }] = untilProblem(start('paper', floor));
  expect(message).toContain('east on 1-1, south on 2-1, west on 2-2, north on 1-2 wait for each other in a cycle');
});

describe.each(POLICIES)('under %s', (policy) => {
  test.each([
    ['a short lane', NO_ROOM_TO_PASS],
    ['a long, crowded lane', position([`W${'e'.repeat(12)}${'.'.repeat(2)}${'w'.repeat(12)}E`])],
  ])('colors that meet on %s are a jam within 100 rounds, which only clearing one of them ends', (_, floor) => {
    const watch = start(policy, floor);
    const [jam] = untilProblem(watch);
    expect(jam).toMatchObject({ kind: 'jam', message: expect.stringContaining('there is no room to pass') });
    expect(jam.actions.map(({ action }) => action)).toEqual(['clear']);
    carryOut(watch, jam.actions[0]);
    const { removed, placed, onGrid } = watch.drain();
    expect([removed, onGrid]).toEqual([placed / 2, 0]);
  });

  test('a color is cut off by the cells that matter, dead or closed, and restoring them ends that', () => {
    const floor = { rows: open(6, 2), colors: { a: flow('0-0', '5-0'), b: flow('0-1', '5-1') } };
    const watch = start(policy, floor, {
      faults: [{ round: 1, fail: ['1-0', '3-0'] }],
      schedule: [{ round: 1, close: ['3-1'] }],
    });
    const [problem, ...others] = untilProblem(watch);
    expect([problem, others]).toMatchObject([
      {
        kind: 'no-route',
        cells: ['3-0', '3-1'],
        message: 'No route for a, b, because 3-0 is down, and 3-1 is closed.',
        remedy: 'Revive 3-0 and open 3-1.',
      },
      [],
    ]);
    for (const action of problem.actions) carryOut(watch, action);
    expectNone(watch, 200);
  });

  test('a source that is down or closed is a problem only while it has something to place', () => {
    const lane = (supply, more) => start(policy, { rows: open(4, 1), colors: { a: flow('0-0', '3-0', supply) } }, more);
    const [dies, closes] = [{ faults: [{ round: 50, fail: ['0-0'] }] }, { schedule: [{ round: 50, close: ['0-0'] }] }];
    expect(untilProblem(lane({}, dies))).toMatchObject([
      { kind: 'blocked-source', cells: ['0-0'], message: 'The source of a on 0-0 is down.', remedy: 'Revive 0-0.' },
    ]);
    expect(untilProblem(lane({}, closes))).toMatchObject([{ kind: 'blocked-source', remedy: 'Open 0-0.' }]);
    expectNone(lane({ count: 1 }, dies), 150);
  });

  test.each([
    ['a crash with a detour', CRASH_WITH_DETOUR, {}],
    [
      'a recovery that is planned',
      null,
      {
        faults: [
          { round: 30, fail: ['2-0'] },
          { round: 200, recover: ['2-0'] },
        ],
      },
    ],
    [
      'an opening that is planned',
      null,
      {
        schedule: [
          { round: 30, close: ['2-0'] },
          { round: 200, open: ['2-0'] },
        ],
      },
    ],
    ['random recoveries', null, { randomFaults: { fail: 0.01, recover: 0.01 } }],
    ['a jam that a planned switch ends', HEAD_ON, { schedule: [{ round: 150, policy: 'weave' }] }],
  ])('%s is no problem', (_, floor, more) => {
    const watch = start(policy, floor ?? { rows: open(4, 1), colors: { a: flow('0-0', '3-0') } }, more);
    expect(Object.values(expectNone(watch, 400).summary.delivered)[0]).toBeGreaterThan(0);
  });

  test('a cell that is restarted at once is no problem', () => {
    const watch = start(policy, { rows: open(4, 1), colors: { a: flow('0-0', '3-0') } }).run(50);
    watch.step({ fail: [2] });
    expectNone(watch, 20).step({ recover: [2] });
    expectNone(watch, 100);
  });
});

describe.each(MAKING_WAY)('%s makes way, so', (policy) => {
  test.each([
    ['colors that meet beside a siding', HEAD_ON],
    ['colors that meet far from a siding', position([`W${'.'.repeat(28)}ew.E`, `#.${'#'.repeat(31)}`])],
    ['a stranded entity that can be pushed aside', BLOCKED_DEAD_END],
  ])('%s are no jam', (_, floor) => {
    const watch = start(policy, floor);
    watch.until(() => {
      expect(problemsOf(watch).filter(({ kind }) => kind === 'jam')).toEqual([]);
      return watch.summary.onGrid === watch.summary.stranded;
    });
  });
});

describe('two colors enter at one cell, and the target of one dies', () => {
  const floor = {
    rows: open(6, 3),
    colors: { blue: flow('0-1', '5-2', { rate: 0.02 }), red: flow('0-1', '5-0', { rate: 0.02 }) },
    faults: [{ round: 335, fail: ['5-0'] }],
  };
  const noRoute = { kind: 'no-route', cells: ['5-0'], message: 'No route for red, because 5-0 is down.' };

  test.each(MAKING_WAY)('under %s the other delivers 48 or more of its 60', (policy) => {
    const watch = start(policy, floor).run(3000);
    expect(problemsOf(watch)).toMatchObject([noRoute]);
    expect(watch.summary.delivered.blue).toBeGreaterThanOrEqual(48);
  });

  test("under paper a stranded entity shuts the other's source", () => {
    expect(problemsOf(start('paper', floor).run(435))).toMatchObject([
      noRoute,
      {
        kind: 'blocked-source',
        cells: ['0-1'],
        message:
          'The source of blue on 0-1 is shut: a stranded red stands on it, and red has no route, because 5-0 is down.',
        remedy:
          'Revive 5-0, or switch to policy platoon, which makes way, or clear 0-1, which removes the entities there.',
      },
    ]);
  });
});

test('a floor that has no route offers no action', () => {
  const watch = start('paper', { rows: ['..#.'], colors: { a: flow('0-0', '3-0') } });
  const [problem] = untilProblem(watch);
  expect(problem).toMatchObject({ cells: ['0-0'], message: 'No route for a, because no cells lead to a target.' });
  expect(problem).not.toHaveProperty('actions');
});
