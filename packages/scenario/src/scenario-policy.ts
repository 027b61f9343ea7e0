/** Which policies a scenario can run under: the built-in ones, and at most one of the user's. */
import { assert } from '@cellflow/base';
import { POLICIES, policies, type PolicyName, type PolicyRevision } from '@cellflow/protocol';
import { quote } from './format-values.ts';
import { InputError } from './input-error.ts';
import type { LoadedPolicy, Scenario } from './scenario.ts';

export { POLICIES, type PolicyName, type PolicyRevision };

export const DEFAULT_POLICY: PolicyName = 'paper';

/** Enough of a hash to tell the versions of a file apart. */
export const shortHash = (hash: string): string => hash.slice(0, 12);

export const isBuiltInPolicy = (name: string): name is PolicyName => Object.hasOwn(policies, name);

/** Whether the text is the path of a file, where a policy's name could stand too. */
export const isPolicyFile = (text: string): boolean => /[/\\]|\.[cm]?[jt]s$/i.test(text);

/** The revision that a new run, or a switch of policy, gets. */
export function latestRevisionOf(name: PolicyName): PolicyRevision {
  return { name, revision: policies[name].revision };
}

export function startingPolicy({ policy, policyRevision, policyHash }: Scenario): PolicyRevision {
  return { name: policy, revision: policyRevision, ...(policyHash && { hash: policyHash }) };
}

/** The names that a run of the scenario can switch to. */
export function policyNamesOf({ policy, policyHash }: Scenario): readonly string[] {
  return policyHash ? [policy, ...POLICIES] : POLICIES;
}

/** The rules that a switch to one of those names starts. */
export function policyNamed(scenario: Scenario, name: string): PolicyRevision {
  if (scenario.policyHash && name === scenario.policy) return startingPolicy(scenario);
  assert(isBuiltInPolicy(name), "a switch names a built-in policy, or the run's own");
  return latestRevisionOf(name);
}

/** The scenario of a new run, under the user's policy if there is one. */
export function underPolicy(scenario: Scenario, loadedPolicy: LoadedPolicy | undefined): Scenario {
  if (!loadedPolicy) return scenario;
  const { name, revision, hash } = loadedPolicy.policy;
  return { ...scenario, policy: name, policyRevision: revision, policyHash: hash, loadedPolicy };
}

/** Such as `policy "greedy" (hash 5d41402abc4b)`. */
export function describePolicy({ name, hash }: Pick<PolicyRevision, 'name' | 'hash'>): string {
  return hash === undefined ? `policy ${name}` : `policy ${quote(name)} (hash ${shortHash(hash)})`;
}

/** Throws unless the file is the one that the run began with. */
function requireSamePolicy(scenario: Scenario, { hash, file }: LoadedPolicy['compiled']): void {
  if (scenario.policyHash === hash) return;
  const recorded = describePolicy(startingPolicy(scenario));
  throw new InputError(
    scenario.policyHash
      ? `${file} has hash ${shortHash(hash)}, but the run began under ${recorded}. Give the file as it was then, with its imports.`
      : `The run began under the built-in ${recorded}, and cannot take on ${file}. Start a new run with --policy.`,
  );
}

/** The scenario of an existing run, with the code of its policy if the user has named the file. */
export function withLoadedPolicy(scenario: Scenario, loadedPolicy: LoadedPolicy | undefined): Scenario {
  if (!loadedPolicy) return scenario;
  requireSamePolicy(scenario, loadedPolicy.compiled);
  return { ...scenario, loadedPolicy };
}

/** Why the scenario cannot be simulated or replayed in this process, or null if it can. */
export function whyNoReplay(scenario: Scenario): string | null {
  if (!scenario.policyHash || scenario.loadedPolicy) return null;
  return `Replay needs the file of ${describePolicy(startingPolicy(scenario))}. Name it with --policy FILE.`;
}
