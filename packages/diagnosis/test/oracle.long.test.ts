// The diagnosis predicts, and the simulator shows what then happens.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '@cellflow/random';
import { loadScenario, POLICIES } from '@cellflow/scenario';
import { describe, expect, test } from 'vitest';
import { randomEvents } from '../../simulator/test/random-actions.ts';
import { CheckedSimulation, randomScenario, seeds } from '../../simulator/test/support.ts';
import { problemsOf } from './support.ts';

const EXAMPLES = readdirSync('examples', { recursive: true })
  .filter((name) => name.endsWith('.yaml') && !name.startsWith('sweeps'))
  .map((name) => join('examples', name));

/** Switches to the policy, and drains the floor. Returns whether that ends in a jam. */
function expectRightPredictions(watch, policy, seed) {
  const { gridState } = watch.runChecker;
  watch.act({ policy });
  const reported = new Set();
  for (const end = { rounds: watch.round, drain: true }; !gridState.reached(end);) {
    const arrived = watch.step({ draining: true }).delivered.filter(({ id }) => reported.has(id));
    expect(arrived, `seed ${seed}`).toEqual([]);
    const cells = problemsOf(watch).flatMap(({ kind, cells }) => (kind === 'jam' ? cells : []));
    for (const { id } of watch.on(...cells)) reported.add(id);
  }
  expect(reported.size > 0, `seed ${seed}`).toBe(gridState.jammed);
  return gridState.jammed;
}

describe.each(POLICIES)('under %s', (policy) => {
  test.each(EXAMPLES)('%s raises no problem', (path) => {
    const loaded = loadScenario(path, { policy });
    const watch = new CheckedSimulation({ ...loaded, faults: loaded.faults.filter(({ round }) => round === 1) });
    const kinds = new Set();
    watch.run(1500, () => problemsOf(watch).forEach(({ kind }) => kinds.add(kind)));
    // This example starts with two colors face to face, to show the jam.
    expect([...kinds]).toEqual(policy === 'paper' && path.endsWith('make-way.yaml') ? ['jam'] : []);
  });

  test('random floors without faults raise no problem', () => {
    for (const seed of seeds(40)) {
      const watch = new CheckedSimulation(randomScenario(seed, { policy }));
      watch.run(500, () => expect(problemsOf(watch), `seed ${seed}`).toEqual([]));
    }
  });

  test('after random faults and actions, every jam is reported, and no entity of a reported jam arrives', () => {
    let jams = 0;
    for (const seed of seeds(400)) {
      const random = new Random(seed, 7);
      const watch = new CheckedSimulation(randomScenario(seed, { policy: random.pick(POLICIES), side: 4 }));
      const { gridState } = watch.runChecker;
      for (let rounds = random.integer(50, 400); rounds > 0; rounds--) watch.step(randomEvents(gridState, random));
      const isJammed = expectRightPredictions(watch, policy, seed);
      jams += Number(isJammed);
      // A jam that has stood for long says nothing about the next policy.
      if (isJammed) expectRightPredictions(watch, policy === 'platoon' ? 'weave' : 'platoon', seed);
    }
    expect(jams).toBeGreaterThan(0);
  });
});
