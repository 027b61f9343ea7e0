// Switches of policy, closures, clearings, crashes and scrambles, at random rounds and in any combination.
import { Random } from '@cellflow/random';
import { buildScenario, POLICIES } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { PARTITION_KINDS } from '../../geometry/test/random-partitions.ts';
import { classifyJam } from './classify-jam.ts';
import { randomEvents } from './random-actions.ts';
import { randomTraffic } from './random-traffic.ts';
import { CheckedSimulation, randomScenario, seeds } from './support.ts';

/** Disturbs the run, switches to `policy`, and drains. Stepping every cell asserts that the sleeping ones would not have changed. */
function expectToRecover(scenario, policy, seed) {
  const random = new Random(seed, 7);
  const watch = new CheckedSimulation(scenario, { stepEveryCell: seed % 2 === 0 });
  const { gridState } = watch.runChecker;
  for (let rounds = random.integer(1, 400); rounds > 0; rounds--) watch.step(randomEvents(gridState, random));
  const previous = gridState.policy.name;
  watch.act({ policy });
  const { placed, delivered, removed, onGrid, jammed, violations } = watch.drain();
  expect(violations, `seed ${seed}`).toEqual([]);
  expect(Object.values(delivered).reduce((a, b) => a + b, removed + onGrid)).toBe(placed);
  if (jammed > 0 && policy !== 'paper') expect(classifyJam(gridState), `seed ${seed}`).toBe('no room');
  return { previous, removed, closed: gridState.closed.size };
}

test.each(POLICIES)(
  'on squares, any actions and then a switch to %s keep the invariants, and what has room arrives',
  (policy) => {
    const runs = seeds(200).map((seed) =>
      expectToRecover(randomScenario(seed, { policy: POLICIES[seed % 3] }), policy, seed),
    );
    expect(new Set(runs.map(({ previous }) => previous))).toEqual(new Set(POLICIES));
    expect(runs.filter(({ removed }) => removed > 0).length).toBeGreaterThan(50);
    expect(runs.filter(({ closed }) => closed > 0).length).toBeGreaterThan(50);
  },
);

test.each(PARTITION_KINDS)('the same holds on random partitions of kind %s', (kind) => {
  for (const seed of seeds(20)) expectToRecover(buildScenario(randomTraffic(kind, seed)), POLICIES[seed % 3], seed);
});
