import { RunFolder } from '@cellflow/history';
import { canResume } from '@cellflow/launcher';
import { InputError, type Overrides, parsePolicyName, type PolicyName } from '@cellflow/scenario';
import { runnableScenario } from './options.ts';

export interface ResumedRun {
  readonly folder: RunFolder;
  /** The policy to go on under, if `--policy` names one. */
  readonly policy: PolicyName | undefined;
}

/**
 * Returns the run that `up` should resume, named by its argument or by `--out`, or null if it should start a new
 * run. Throws if the folder holds a run that does not match the command line.
 */
export function runToResume(
  path: string | undefined,
  options: Overrides & { readonly out?: string },
): ResumedRun | null {
  const { out, policy, seed, scen, take } = options;
  const pathIsRun = path !== undefined && RunFolder.exists(path);
  if (pathIsRun && out !== undefined)
    throw new InputError(`${path} is a run, and resumes in its own folder. Leave out --out.`);
  const existing = pathIsRun ? path : out;
  if (existing === undefined || !RunFolder.exists(existing)) return null;

  const folder = RunFolder.open(existing);
  if (!folder.live)
    throw new InputError(`${existing} holds a simulated run, which has no journal to resume. Choose another folder.`);
  const { scenario } = folder;
  const matches =
    path !== undefined && !pathIsRun
      ? canResume(
          folder,
          runnableScenario(path, { ...options, policy: policy === undefined ? undefined : scenario.policy }),
        )
      : Number(seed ?? scenario.seed) === scenario.seed && (scen ?? take) === undefined;
  if (matches) return { folder, policy: policy === undefined ? undefined : parsePolicyName(policy) };
  throw new InputError(
    `${existing} holds a run of another scenario or seed. Resume it as it is with \`cellflow up ${existing}\`, or choose another folder.`,
  );
}
