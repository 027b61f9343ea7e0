// How policy `platoon` recovers from scrambles. ../properties.long.test.ts has what it shares with `weave`.
import { expect, test } from 'vitest';
import { CheckedSimulation, flow, scenarioFromMap, seeds } from '../support.ts';

test.each(seeds(8))('scrambled tickets are replaced, and both colors are served again (seed %i)', (seed) => {
  const colors = { east: flow('0-1', '5-1'), west: flow('5-1', '0-1') };
  const watch = new CheckedSimulation(
    scenarioFromMap(['......', '......', '......'], colors, { policy: 'platoon', batch: 4, seed }),
  );
  watch.run(50 + seed).step({ scramble: [...watch.names.keys()] });
  watch.run(10 * watch.names.length);

  const rounds = watch.names
    .flatMap((name) => watch.variables(name).claims)
    .map((claim) => Number(/ticket (\d+)/.exec(claim)[1]));
  expect(Math.min(...rounds)).toBeGreaterThan(50 + seed);
  expect(Math.max(...rounds)).toBeLessThanOrEqual(watch.round + 12);
  const before = watch.summary.delivered;
  const { delivered, violations } = watch.run(400).summary;
  expect(Math.min(delivered.east - before.east, delivered.west - before.west)).toBeGreaterThanOrEqual(16);
  expect(violations).toEqual([]);
});
