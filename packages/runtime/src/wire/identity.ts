import { randomInt } from 'node:crypto';
import { hashText } from '@cellflow/history';
import { type Scenario, shortHash } from '@cellflow/scenario';
import type { NodeId } from './messages.ts';
import { FIRST_SHARD_ID, FIRST_SHARD_INCARNATION, LAST_SHARD_ID } from './shard-id.ts';

/**
 * A hash of the scenario, followed by that of a user's policy if there is one. Every message carries it, so that a process
 * can ignore those from another run.
 */
export function runIdOf({ document, policyHash }: Pick<Scenario, 'document' | 'policyHash'>): string {
  const scenarioHash = shortHash(hashText(JSON.stringify(document)));
  return policyHash ? `${scenarioHash}-${shortHash(policyHash)}` : scenarioHash;
}

/** What two different run ids differ in. */
export function mismatchOf(a: string, b: string): 'scenario' | 'policy' {
  return a.split('-')[1] === b.split('-')[1] ? 'scenario' : 'policy';
}

/** Deliberately not seeded: an incarnation only distinguishes processes, and no result depends on it. */
export function newIncarnation(): number {
  return randomInt(1, FIRST_SHARD_INCARNATION);
}

/** Not seeded either. */
export function newShardId(): NodeId {
  return randomInt(FIRST_SHARD_ID, LAST_SHARD_ID + 1);
}
