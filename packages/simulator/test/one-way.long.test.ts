// Properties of random floors with one-way sides, zones, dwell, priorities and Poisson arrivals.
import { oneWayStepsOf } from '@cellflow/geometry';
import { RunChecker } from '@cellflow/history';
import { Random } from '@cellflow/random';
import { buildScenario, POLICIES, underPolicy } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { arbitraryBody, policyWith } from '../../policy-file/test/support.ts';
import { FLOOR_KINDS, randomOneWayScenario, runToTheEnd } from './one-way-floors.ts';
import { randomEvents } from './random-actions.ts';
import { CheckedSimulation, seeds } from './support.ts';

const SEEDS = seeds(Number(process.env.SEEDS ?? 8));
const casesOf = (policies) => policies.flatMap((policy) => FLOOR_KINDS.map((kind) => [policy, kind]));

/** Returns a function that takes each frame, and adds the steps that its entities took to the set. */
function stepRecorder(steps) {
  const cellOf = new Map();
  return ({ entities, delivered }) => {
    for (const { id, cell } of [...entities, ...delivered]) {
      if ((cellOf.get(id) ?? cell) !== cell) steps.add(`${cellOf.get(id)} ${cell}`);
      cellOf.set(id, cell);
    }
  };
}

const oneWayNames = ({ floor }) => oneWayStepsOf(floor).map((step) => step.map((id) => floor.cells[id].name));

test.each(casesOf(POLICIES))('under %s on %s, without faults everything with a route arrives', (policy, kind) => {
  for (const seed of SEEDS) {
    const { expected, delivered, violations } = runToTheEnd(policy, kind, seed, policy === 'paper' ? 3 : 10, false);
    expect([delivered, violations], `seed ${seed}`).toEqual([expected, []]);
  }
});

test.each([
  [7, "a source's ticket waits for entities on its own cell that have no room"],
  [30, 'younger entities are ahead of older ones in a lane'],
  [25, 'entities that make way pass their target'],
])('under platoon, a loop clears after crashes (seed %i), although %s', (seed) => {
  const { expected, delivered, violations } = runToTheEnd('platoon', 'ring', seed, 10, true);
  expect([delivered, violations]).toEqual([expected, []]);
});

test.each(casesOf([...POLICIES, 'an arbitrary policy']))(
  'under %s on %s, through crashes, scrambles and actions the invariants hold and nothing goes backward',
  (policy, kind) => {
    let forwardSteps = 0;
    for (const seed of SEEDS) {
      const isBuiltIn = POLICIES.includes(policy);
      const drawn = randomOneWayScenario(kind, seed, 1000, isBuiltIn ? { policy } : {});
      const scenario = isBuiltIn ? drawn : underPolicy(drawn, policyWith(arbitraryBody(seed)));
      // Stepping every cell also asserts that the sleeping ones would not have changed.
      const watch = new CheckedSimulation(scenario, { stepEveryCell: seed % 2 === 0 });
      const [random, steps] = [new Random(seed, 3), new Set()];
      const record = stepRecorder(steps);
      for (let round = 1; round <= 400; round++) {
        const events = randomEvents(watch.runChecker.gridState, random);
        record(watch.step(round < 250 ? { ...events, policy: undefined } : events));
      }
      const sides = oneWayNames(scenario);
      expect(
        [sides.filter(([from, to]) => steps.has(`${to} ${from}`)), watch.summary.violations],
        `seed ${seed}`,
      ).toEqual([[], []]);
      forwardSteps += sides.filter((step) => steps.has(step.join(' '))).length;
    }
    expect(forwardSteps).toBeGreaterThan(0);
  },
);

test.each(FLOOR_KINDS)(
  'on %s, the checker catches a run that ignored the one-way sides exactly if it went backward',
  (kind) => {
    const verdicts = SEEDS.map((seed) => {
      const scenario = randomOneWayScenario(kind, seed, 5, { policy: 'platoon' });
      const careless = new CheckedSimulation(buildScenario({ ...scenario.document, oneWay: [], walls: [] }));
      const [checker, steps] = [new RunChecker(scenario), new Set()];
      const record = stepRecorder(steps);
      careless.run(200, () => record(checker.add(careless.record)));
      const wentBackward = oneWayNames(scenario).some(([from, to]) => steps.has(`${to} ${from}`));
      expect(
        checker.summary().violations.some(({ message }) => message.includes('the wrong way')),
        `seed ${seed}`,
      ).toBe(wentBackward);
      return wentBackward;
    });
    expect(verdicts).toContain(true);
  },
);
