import { createHash, randomInt } from 'node:crypto';
import type { Scenario } from '@cellflow/scenario';

/** A hash of the scenario. Every message carries it, so that a process can ignore those from another scenario. */
export function runIdOf({ document }: Pick<Scenario, 'document'>): string {
  return createHash('sha256').update(JSON.stringify(document)).digest('hex').slice(0, 12);
}

/** Deliberately not seeded: an incarnation only distinguishes processes, and no result depends on it. */
export function newIncarnation(): number {
  return randomInt(1, 2 ** 48);
}
