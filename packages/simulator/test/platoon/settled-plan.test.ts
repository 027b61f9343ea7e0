import { NO_EVENTS } from '@cellflow/history';
import { deepEqual, policies } from '@cellflow/protocol';
import { Random } from '@cellflow/random';
import { expect, test } from 'vitest';
import { planRound } from '../../../protocol/src/platoon/plan.ts';
import { cachedPlan } from '../../../protocol/src/platoon/settled-plan.ts';
import { Simulation } from '../../src/index.ts';
import { randomScenario, seeds } from '../support.ts';

test('a cached plan is the plan that would be made, through crashes, scrambles, closures and a return to the past', () => {
  const counts = { cached: 0, wrong: 0 };
  const policy = {
    ...policies.platoon,
    round(cell, state, neighborNotes, clock) {
      const inputs = [cell, state.cargo, state.control, neighborNotes, clock];
      const [plan, expected] = [cachedPlan(...inputs), planRound(...inputs)];
      if (plan === state.control) counts.cached++;
      if (!Object.keys(expected).every((key) => deepEqual(plan[key], expected[key]))) counts.wrong++;
      return policies.platoon.round(cell, state, neighborNotes, clock);
    },
  };
  for (const seed of seeds(20)) {
    const scenario = randomScenario(seed, { side: 5, policy: 'platoon' });
    const random = new Random(seed);
    let simulation = new Simulation(scenario, { policy });
    let earlier = simulation.fork();
    for (let step = 1; step <= 400; step++) {
      const cell = random.integer(0, scenario.floor.cells.length - 1);
      const events = step % 15 === 0 ? [random.pick(['fail', 'recover', 'scramble', 'close', 'open'])] : [];
      simulation.step({ ...NO_EVENTS, ...Object.fromEntries(events.map((kind) => [kind, [cell]])) });
      if (step % 100 === 70) earlier = simulation.fork();
      if (step % 100 === 0) simulation = earlier;
    }
  }
  expect(counts.wrong).toBe(0);
  expect(counts.cached).toBeGreaterThan(5000);
});
