import { scenarioUnder } from '@cellflow/policy-file';
import * as inner from '@cellflow/scenario';
import { withPublicErrors, wrapScenario } from './boundary.ts';
import { InputError } from './errors.ts';
import type { LoadOptions, Scenario } from './types.ts';

function publicScenario(policy: unknown, build: (policyName: string | undefined) => inner.Scenario): Scenario {
  if (typeof policy === 'object' && policy !== null)
    throw new InputError("Give a policy as the path of its file, such as './mine.js'. Every cell loads it from there.");
  return withPublicErrors(() => wrapScenario(scenarioUnder(policy as string | undefined, build)));
}

/** Loads and validates a scenario file in YAML or JSON, or a Moving AI `.map` file. */
export function loadScenario(path: string, options: LoadOptions = {}): Scenario {
  return publicScenario(options.policy, (policy) => inner.loadScenario(path, { ...options, policy }));
}

/** Validates an object that has the same keys as a scenario file. The object must not refer to other files. */
export function buildScenario(document: unknown, options?: Pick<LoadOptions, 'policy'>): Scenario {
  return publicScenario(options?.policy, (policy) => {
    const scenario = inner.buildScenario(document);
    return policy === undefined ? scenario : inner.buildScenario({ ...scenario.document, policy });
  });
}
