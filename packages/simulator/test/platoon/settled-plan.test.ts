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
  const { platoon } = policies;
  /** Returns whether the plan came from the cache. */
  const compare = (cell, { cargo, control }, neighborNotes, clock) => {
    const [plan, expected] = [cachedPlan, planRound].map((make) => make(cell, cargo, control, neighborNotes, clock));
    if (!Object.keys(expected).every((key) => deepEqual(plan[key], expected[key]))) counts.wrong++;
    return plan === control;
  };
  const policy = {
    ...platoon,
    round(cell, state, neighborNotes, clock) {
      if (compare(cell, state, neighborNotes, clock)) {
        counts.cached++;
        // Changes of a single input, which traffic seldom brings about.
        const random = new Random(cell.id, clock.round);
        const other = platoon.notes(cell, { ...state, control: platoon.scramble(cell, clock.round, random) }, 0);
        const kind = random.pick(Object.keys(other));
        const [first] = neighborNotes;
        compare(cell, state, neighborNotes, { ...clock, round: 1 });
        compare(cell, state, neighborNotes.with(0, first && { ...first, [kind]: other[kind] }), clock);
      }
      return platoon.round(cell, state, neighborNotes, clock);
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
