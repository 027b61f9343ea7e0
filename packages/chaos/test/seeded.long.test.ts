import { expect, test } from 'vitest';
import { arbitraryBody, policyWith } from '../../policy-file/test/support.ts';
import { seeds } from '../../simulator/test/support.ts';
import { runSeed } from '../src/index.ts';
import { expectFiftySeedsToPass } from './support.ts';

test.each([51, 101, 151, 201, 251])(
  '50 seeds from %i lose and duplicate nothing, heal, and match their replay',
  (first) => expectFiftySeedsToPass(first),
);

test('50 further seeds pass under weave', () => expectFiftySeedsToPass(301, 'weave'));

test("fifty seeds pass under a user's policy that decides at random, and sleeps until rounds of its choice", () => {
  const results = seeds(50).map((seed) => ({ seed, ...runSeed(seed, policyWith(arbitraryBody(seed, 0.9))) }));
  expect(results.filter(({ problems }) => problems.length > 0)).toEqual([]);
  expect(results.filter(({ summary }) => summary.delivered.blue > 0).length).toBeGreaterThan(25);
});
