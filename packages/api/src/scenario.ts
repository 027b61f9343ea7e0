import * as inner from '@cellflow/scenario';
import { guarded, wrap } from './boundary.ts';
import type { LoadOptions, Scenario } from './types.ts';

/** Reads a scenario in YAML or JSON, or a Moving AI `.map`. */
export function loadScenario(path: string, options: LoadOptions = {}): Scenario {
  return guarded(() => wrap(inner.loadScenario(path, options)));
}

/** Checks an object with the keys of a scenario file. It may name no other file. */
export function buildScenario(document: unknown): Scenario {
  return guarded(() => wrap(inner.buildScenario(document)));
}
