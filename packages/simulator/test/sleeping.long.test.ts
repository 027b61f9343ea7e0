import { Random } from '@cellflow/random';
import { loadScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { CheckedSimulation, randomScenario, seeds } from './support.ts';

const SEEDS = seeds(Number(process.env.SEEDS ?? 30));

test.each(['paper', 'weave'].flatMap((policy) => SEEDS.map((seed) => [policy, seed])))(
  'under %s, letting inactive cells sleep changes no variable of any cell (seed %i)',
  (policy, seed) => {
    const scenario = randomScenario(seed, { policy, count: 6, randomFaults: { fail: 0.001, recover: 0.05 } });
    const [sleeping, stepped] = [
      new CheckedSimulation(scenario),
      new CheckedSimulation(scenario, { stepEveryCell: true }),
    ];
    const states = (watch) => JSON.stringify(watch.names.map((_, id) => watch.simulation.stateOf(id)));
    const random = new Random(seed, 2);
    for (let round = 1; round <= 400; round++) {
      const id = random.integer(0, sleeping.names.length - 1);
      const scramble = random.chance(0.02) && !sleeping.runChecker.gridState.down.has(id) ? [id] : [];
      for (const watch of [sleeping, stepped]) watch.step({ scramble });
      if (round % 10 === 0) expect(states(sleeping) === states(stepped), `in round ${round}`).toBe(true);
    }
    expect(sleeping.summary.digest).toBe(stepped.summary.digest);
  },
);

test.each([
  ['lane', 8],
  ['crossing', 15],
])('once the routes of %s have settled, only the %i cells on its paths are stepped', (name, onPaths) => {
  const watch = new CheckedSimulation(loadScenario(`examples/${name}.yaml`)).run(100);
  watch.run(500, () => expect(watch.simulation.awake).toBeLessThanOrEqual(onPaths));
});

test('a floor whose traffic has ended steps no cell at all', () => {
  const watch = new CheckedSimulation(randomScenario(3, { count: 2 })).run(2000);
  expect([watch.summary.onGrid, watch.simulation.awake]).toEqual([0, 0]);
});

test('a fork continues as the original would, and does not affect it', () => {
  const { simulation } = new CheckedSimulation(loadScenario('examples/crossing.yaml')).run(150);
  const [fork, altered] = [simulation.fork(), simulation.fork()];
  altered.step({ fail: [28], recover: [], scramble: [27], draining: false });
  for (let round = 0; round < 100; round++) expect(fork.step()).toEqual(simulation.step());
});
