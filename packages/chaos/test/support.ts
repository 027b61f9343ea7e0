import { POLICIES } from '@cellflow/scenario';
import { expect } from 'vitest';
import { seeds } from '../../simulator/test/support.ts';
import { runSeed } from '../src/index.ts';

/** Without `policy`, each seed draws one. */
export function expectFiftySeedsToPass(first, policy?) {
  const results = seeds(50).map((offset) => ({ seed: first + offset - 1, ...runSeed(first + offset - 1, policy) }));
  expect(results.filter(({ problems }) => problems.length > 0)).toEqual([]);
  // Guard against a vacuous pass: every kind of fault, every policy and shards must occur, and most runs must deliver entities.
  expect(new Set(results.flatMap(({ faults }) => Object.keys(faults))).size).toBe(23);
  expect(new Set(results.map((result) => result.policy))).toEqual(new Set(policy ? [policy] : POLICIES));
  expect(results.filter(({ isPacked }) => isPacked).length).toBeGreaterThan(5);
  expect(results.filter(({ summary }) => summary.delivered.blue > 0).length).toBeGreaterThan(35);
}
