import { RunFolder } from '@cellflow/history';
import { canResume } from '@cellflow/launcher';
import { choosePolicy } from '@cellflow/policy-file';
import {
  describePolicy,
  InputError,
  type Overrides,
  parsePolicyName,
  type Scenario,
  startingPolicy,
  underPolicy,
} from '@cellflow/scenario';
import { floorOptionsOf, runnableScenario } from './options.ts';

export interface ResumedRun {
  readonly folder: RunFolder;
  /** The name of the policy to go on under, if `--policy` gives one. */
  readonly policy: string | undefined;
}

/**
 * Returns the run that `up` should resume, named by its argument or by `--out`, or null if it should start a new
 * run. Throws if the folder holds a run that does not match the command line.
 */
export function runToResume(
  path: string | undefined,
  options: Overrides & { readonly out?: string },
): ResumedRun | null {
  const { out, policy, seed } = options;
  const pathIsRun = path !== undefined && RunFolder.exists(path);
  if (pathIsRun && out !== undefined)
    throw new InputError(`${path} is a run, and resumes in its own folder. Leave out --out.`);
  const existing = pathIsRun ? path : out;
  if (existing === undefined || !RunFolder.exists(existing)) return null;

  if (!RunFolder.open(existing).live)
    throw new InputError(`${existing} holds a simulated run, which has no journal to resume. Choose another folder.`);
  const { name, loaded } = choosePolicy(policy);
  const folder = RunFolder.open(existing, loaded);
  const { scenario } = folder;
  if (scenario.policyHash && !loaded) {
    throw new InputError(
      `${existing} began under ${describePolicy(startingPolicy(scenario))}, and resumes only with that file. Name it with --policy FILE. \`cellflow control\` can then switch to another.`,
    );
  }
  const namedScenario = (file: string): Scenario =>
    underPolicy(
      runnableScenario(file, { ...options, policy: name === undefined ? undefined : scenario.policy }),
      loaded,
    );
  const matches =
    path !== undefined && !pathIsRun
      ? canResume(folder, namedScenario(path))
      : Number(seed ?? scenario.seed) === scenario.seed && floorOptionsOf(options).length === 0;
  if (matches) return { folder, policy: name === undefined ? loaded?.policy.name : parsePolicyName(name) };
  throw new InputError(
    `${existing} holds a run of another scenario or seed. Resume it as it is with \`cellflow up ${existing}\`, or choose another folder.`,
  );
}
