import * as inner from '@cellflow/scenario';
import { withPublicErrors, wrapScenario } from './boundary.ts';
import type { LoadOptions, Scenario } from './types.ts';

/** Loads and validates a scenario file in YAML or JSON, or a Moving AI `.map` file. */
export function loadScenario(path: string, options: LoadOptions = {}): Scenario {
  return withPublicErrors(() => wrapScenario(inner.loadScenario(path, options)));
}

/** Validates an object that has the same keys as a scenario file. The object must not refer to other files. */
export function buildScenario(document: unknown): Scenario {
  return withPublicErrors(() => wrapScenario(inner.buildScenario(document)));
}
