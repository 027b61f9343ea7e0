import { findPolicy, type Policy } from '@cellflow/protocol';
import { InputError, type PolicyRevision, quote, type Scenario } from '@cellflow/scenario';

/** The rules that a run has recorded. Throws if a later version of cellflow recorded them. */
export function requirePolicy(recorded: PolicyRevision): Policy {
  const policy = findPolicy(recorded);
  if (policy) return policy;
  throw new InputError(
    `The run uses revision ${recorded.revision} of policy ${quote(recorded.name)}, which this cellflow does not have. Open it with a newer cellflow.`,
  );
}

/** The rules that a run of the scenario starts under. */
export function firstPolicyOf({ policy, policyRevision }: Scenario): Policy {
  return requirePolicy({ name: policy, revision: policyRevision });
}
