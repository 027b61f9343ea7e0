import { paper } from './paper/policy.ts';
import { platoon } from './platoon/policy.ts';
import type { Policy } from './policy.ts';
import { weave } from './weave/policy.ts';

/** The latest revision of every policy, by the name that a scenario uses for it. */
export const policies = { paper: paper as Policy, platoon: platoon as Policy, weave: weave as Policy } as const;

/** Every revision that a stored run may name. When one is replaced in `policies`, it is added here. */
export const POLICY_REVISIONS: readonly Policy[] = Object.values(policies);

/** Undefined for a policy or a revision that only a later version has. */
export function findPolicy({ name, revision }: Pick<Policy, 'name' | 'revision'>): Policy | undefined {
  return POLICY_REVISIONS.find((policy) => policy.name === name && policy.revision === revision);
}
