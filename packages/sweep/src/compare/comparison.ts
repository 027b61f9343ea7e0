/** Runs several policies on one scenario, with the same seeds and so the same faults. */
import { choosePolicy } from '@cellflow/policy-file';
import { InputError, type LoadedPolicy, parsePolicyName, printable, type Scenario } from '@cellflow/scenario';
import type { DetailedRun, Job } from '../measure.ts';
import { type Stats, statsOf } from '../results.ts';
import { SWEEP_LIMITS } from '../sweep.ts';
import type { Workers } from '../worker-pool.ts';
import { COMPARED_MEASURE_NAMES, COMPARED_MEASURES, type ComparedMeasureName } from './measures.ts';

export interface ComparedPolicy {
  /** Its name, or its path if another file has the same name. */
  readonly label: string;
  readonly name: string;
  readonly loaded?: LoadedPolicy | undefined;
}

export interface Comparison {
  readonly document: Scenario['document'];
  readonly policies: readonly ComparedPolicy[];
  readonly seeds: readonly number[];
  readonly rounds: number;
}

export interface PolicyResult {
  readonly policy: ComparedPolicy;
  /** One for each seed, in the same order. */
  readonly runs: readonly DetailedRun[];
  /** Over the seeds. Null if no run has a value. */
  readonly stats: Readonly<Record<ComparedMeasureName, Stats | null>>;
}

/** Loads the policies that the user has given, as names or as paths. */
export function comparedPolicies(texts: readonly string[]): ComparedPolicy[] {
  const chosen = texts.map((text) => {
    const { loaded } = choosePolicy(text);
    return { text, loaded, name: loaded?.policy.name ?? parsePolicyName(text) };
  });
  const policies = chosen.map(({ text, name, loaded }) => {
    const isAmbiguous = loaded && chosen.filter((other) => other.name === name).length > 1;
    return { label: isAmbiguous ? text : name, name, loaded };
  });
  const repeated = policies.find(({ label }, index) => policies.findIndex((other) => other.label === label) < index);
  if (repeated) throw new InputError(`--policy: ${printable(repeated.label)} is given twice. Keep one.`);
  return policies;
}

export function comparisonJobs({ document, policies, seeds, rounds }: Comparison): Job[] {
  if (policies.length * seeds.length > SWEEP_LIMITS.runs)
    throw new InputError(
      `--seeds: that is too many runs. Give ${Math.floor(SWEEP_LIMITS.runs / policies.length)} or fewer.`,
    );
  return policies.flatMap(({ name, label, loaded }) =>
    seeds.map((seed) => ({
      document: loaded ? document : { ...document, policy: name },
      compiledPolicy: loaded?.compiled,
      seed,
      rounds,
      label: `policy ${label} and seed ${seed}`,
    })),
  );
}

export async function runComparison(comparison: Comparison, workers: Workers): Promise<PolicyResult[]> {
  const all = await workers.run('measureInDetail', comparisonJobs(comparison));
  const { length } = comparison.seeds;
  return comparison.policies.map((policy, index) => {
    const runs = all.slice(index * length, (index + 1) * length);
    const stats = COMPARED_MEASURE_NAMES.map((name) => {
      const values = runs.flatMap((run) => COMPARED_MEASURES[name].of(run) ?? []);
      return [name, values.length > 0 ? statsOf(values) : null];
    });
    return { policy, runs, stats: Object.fromEntries(stats) as PolicyResult['stats'] };
  });
}
