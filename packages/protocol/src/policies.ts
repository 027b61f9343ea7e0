import { AssertionError } from '@cellflow/base';
import * as builtIn from './built-in.ts';
import type { Policy, PolicyRevision } from './policy.ts';
import { userPolicy } from './user/policy.ts';

export type PolicyName = keyof typeof builtIn;

/** The names of the built-in policies. */
export const POLICIES = (Object.keys(builtIn) as PolicyName[]).sort() as readonly PolicyName[];

/** The latest revision of every built-in policy, by name. */
export const policies = Object.fromEntries(POLICIES.map((name) => [name, builtIn[name] as Policy])) as Readonly<
  Record<PolicyName, Policy>
>;

/** Stands for every user's policy where its code is not needed. They all send the same kinds of message. */
export const ANY_USER_POLICY: Policy = userPolicy({ name: 'user', hash: '' }, () => {
  throw new AssertionError("a user's policy runs only with its code");
});

/** Every revision that a stored run may name. When one is replaced in built-in.ts, it is added here. */
export const POLICY_REVISIONS: readonly Policy[] = [...Object.values(policies), ANY_USER_POLICY];

/**
 * What is known of a policy without loading any code: its messages and its traits. Undefined for a policy or a revision
 * that only a later version has.
 */
export function findPolicy({ name, revision, hash }: PolicyRevision): Policy | undefined {
  return POLICY_REVISIONS.find(
    (policy) =>
      policy.revision === revision && (policy.hash === undefined ? !hash && policy.name === name : Boolean(hash)),
  );
}

/** The policy that a cell can run. A user's policy is found only if it is the one that this process has `loaded`. */
export function findRunnablePolicy(wanted: PolicyRevision, loaded: Policy | undefined): Policy | undefined {
  if (wanted.hash === undefined) return findPolicy(wanted);
  return loaded?.hash === wanted.hash && loaded.revision === wanted.revision ? loaded : undefined;
}
