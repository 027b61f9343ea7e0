import { expect, test } from 'vitest';
import {
  buildScenario,
  CellflowError,
  checkFrames,
  checkRun,
  createSimulation,
  InputError,
  loadScenario,
  simulate,
} from '../src/index.ts';

const lane = buildScenario({ layout: { map: '....' }, colors: { blue: { sources: [[0, 0]], targets: [[3, 0]] } } });

test.each(['platoon', 'weave'])(
  "under %s, stepping produces the same run as `simulate`, including the scenario's faults",
  (policy) => {
    const scenario = loadScenario('examples/fairness.yaml', { policy, seed: 4 });
    const simulation = createSimulation(scenario);
    while (simulation.round < 200) simulation.step();
    expect(simulation.summary()).toEqual(simulate(scenario, { rounds: 200 }));
    expect(simulate(buildScenario(scenario.document), { rounds: 200 }).digest).toBe(simulation.summary().digest);
  },
);

test('a step fails and recovers cells by name, and a bad name leaves the run unchanged', () => {
  const simulation = createSimulation(lane);
  while (simulation.round < 12) simulation.step();
  expect(() => simulation.step({ fail: ['9-9'] })).toThrow(InputError);
  expect(simulation.step({ fail: ['3-0'] })).toMatchObject({ round: 13, down: ['3-0'] });
  for (let round = 0; round < 10; round++) simulation.step();
  expect(simulation.inspect('1-0')).toMatchObject({
    variables: { dist: { blue: null } },
    reason: expect.stringContaining('no route'),
  });
  expect(simulation.step({ recover: ['3-0'] }).down).toEqual([]);
});

test.each([
  [() => loadScenario('nowhere.yaml'), /nowhere.yaml/],
  [() => buildScenario({ layuot: {} }), /layuot.*layout/],
  [() => simulate(lane.document), /loadScenario/],
  [() => simulate(lane, { rounds: 1.5 }), /rounds must be a whole number/],
  [() => checkRun('nowhere'), /does not exist/],
])('bad input is an InputError that says what is wrong: %#', async (act, message) => {
  const error = await Promise.resolve()
    .then(act)
    .catch((thrown) => thrown);
  expect([error instanceof InputError, error instanceof CellflowError, error.name]).toEqual([true, true, 'InputError']);
  expect(error.message).toMatch(message);
});

test('checkFrames checks frames produced by another program', async () => {
  const entity = { id: 'p', color: 'blue', cell: 'a', x: 0.5, y: 0.5 };
  const cells = [
    {
      name: 'a',
      polygon: [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ],
    },
  ];
  const header = {
    type: 'header',
    radius: 0.2,
    gap: 0,
    speed: 0.1,
    cells,
    colors: { blue: { sources: [], targets: [] } },
    initial: [entity],
  };
  const frame = (round, entities) => ({ type: 'frame', round, down: [], entities, delivered: [] });
  expect(await checkFrames(header, [frame(1, [entity]), frame(2, [])])).toEqual([
    { invariant: 4, round: 2, cell: 'a', message: 'p vanished' },
  ]);
});

test('on its example, weave delivers half as much again as platoon, and the floor drains', () => {
  const [platoon, weave] = ['platoon', 'weave'].map((policy) =>
    simulate(loadScenario('examples/weave.yaml', { policy }), { rounds: 1000, drain: true }),
  );
  expect(weave).toMatchObject({ onGrid: 0, violations: [] });
  expect(weave.placed).toBeGreaterThan(1.5 * platoon.placed);
});

test('a simulation takes actions by name, reports the problems that they cause, and refuses bad ones', () => {
  const colors = { blue: { sources: ['0-0'], targets: ['2-0'] } };
  const simulation = createSimulation(buildScenario({ layout: { map: '...' }, colors }));
  while (simulation.summary().onGrid === 0) simulation.step();
  expect(simulation.step({ close: ['2-0'], clear: ['0-0'], policy: 'weave' })).toMatchObject({
    closed: ['2-0'],
    removed: [{ id: 'blue.0-0.1', cell: '0-0' }],
  });
  expect(simulation.problems()).toMatchObject([{ kind: 'no-route', cells: ['2-0'], remedy: 'Open 2-0.' }]);

  const { round } = simulation;
  for (const options of [{ close: '1-0' }, { fail: '1-0' }, { close: ['1-0'], open: ['1-0'] }, { policy: 'wave' }])
    expect(() => simulation.step(options)).toThrow(InputError);
  expect(simulation.round).toBe(round);
});
