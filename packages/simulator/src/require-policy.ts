import { findPolicy, findRunnablePolicy, type Policy } from '@cellflow/protocol';
import {
  describePolicy,
  InputError,
  type PolicyRevision,
  quote,
  type Scenario,
  startingPolicy,
  whyNoReplay,
} from '@cellflow/scenario';

/** The messages and traits of the rules that a run has recorded. Throws if a later version of cellflow recorded them. */
export function requirePolicy(recorded: PolicyRevision): Policy {
  const policy = findPolicy(recorded);
  if (policy) return policy;
  throw new InputError(
    `The run uses revision ${recorded.revision} of policy ${quote(recorded.name)}, which this cellflow does not have. Open it with a newer cellflow.`,
  );
}

/** The same for the rules that a run of the scenario starts under. */
export function firstPolicyOf(scenario: Scenario): Policy {
  return requirePolicy(startingPolicy(scenario));
}

/** Like `requirePolicy`, but for running rounds. It also throws if the policy is a user's, and has not been loaded. */
export function requireRunnablePolicy(recorded: PolicyRevision, scenario: Scenario): Policy {
  requirePolicy(recorded);
  const policy = findRunnablePolicy(recorded, scenario.loadedPolicy?.policy);
  if (policy) return policy;
  throw new InputError(
    whyNoReplay(scenario) ?? `The run switches to ${describePolicy(recorded)}, which it did not begin under.`,
  );
}
