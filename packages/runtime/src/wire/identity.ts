import { createHash, randomInt } from 'node:crypto';
import type { Scenario } from '@cellflow/scenario';

/** Processes that have the same scenario agree on this, and so on whose messages to take. */
export function runIdOf({ document }: Pick<Scenario, 'document'>): string {
  return createHash('sha256').update(JSON.stringify(document)).digest('hex').slice(0, 12);
}

/** Not seeded: it only tells processes apart, and no result depends on it. */
export function newIncarnation(): number {
  return randomInt(1, 2 ** 48);
}
