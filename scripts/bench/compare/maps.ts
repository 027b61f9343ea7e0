/** Builds scenarios from Moving AI maps and the `-random-1.scen` files beside them. */
import { basename } from 'node:path';
import { at } from '@cellflow/base';
import { buildScenario, InputError, loadScenario, type PolicyName, quote, type Scenario } from '@cellflow/scenario';
import { parseInteger, parseIntegers } from './options.ts';

/** The options that every benchmark on maps takes, besides `--flows`, whose default differs. */
export const MAP_OPTIONS = {
  rounds: { type: 'string', default: '5000' },
  seed: { type: 'string', default: '1' },
  skip: { type: 'string', default: '0' },
} as const;

/** One map with some of its flows. */
export interface Workload {
  /** The map's file name, without the extension. */
  readonly map: string;
  /** Its flows are endless, and have no rate. */
  readonly scenario: Scenario;
}

export function scenFileOf(mapPath: string): string {
  return mapPath.replace(/\.map$/, '-random-1.scen');
}

function withFlows(scenario: Scenario, skip: number, rate: number | null, policy: PolicyName): Scenario {
  const nameOf = (cell: number): string => at(scenario.floor.cells, cell).name;
  const colors = scenario.colors.slice(skip).map(({ name, sources, targets }) => ({
    name,
    sources: sources.map(nameOf),
    targets: targets.map(nameOf),
    ...(rate === null ? {} : { rate }),
  }));
  return buildScenario({ ...scenario.document, colors, policy });
}

/**
 * Returns a list for each map, with a workload for each number of flows. All are loaded at once, so that a bad file is
 * reported before the first long run.
 */
export function loadWorkloads(
  paths: readonly string[],
  options: Readonly<Record<'flows' | 'skip' | 'seed', string>>,
): Workload[][] {
  const [flowCounts, skip] = [parseIntegers('flows', options.flows, 1), parseInteger('skip', options.skip, 0)];
  if (paths.length === 0) throw new InputError('No map is given. Name a .map that has its -random-1.scen beside it.');
  return paths.map((path) => {
    if (!path.endsWith('.map')) throw new InputError(`${quote(path)} does not end in .map. Name a Moving AI map.`);
    return flowCounts.map((flows) => {
      const loaded = loadScenario(path, { scen: scenFileOf(path), take: skip + flows, seed: options.seed });
      return { map: basename(path, '.map'), scenario: withFlows(loaded, skip, null, loaded.policy) };
    });
  });
}

/** The workload's scenario under a policy, with the same rate for every flow. */
export function scenarioFor({ scenario }: Workload, policy: PolicyName, rate: number | null = null): Scenario {
  return withFlows(scenario, 0, rate, policy);
}
