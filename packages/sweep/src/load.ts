import { existsSync, statSync } from 'node:fs';
import { choosePolicy } from '@cellflow/policy-file';
import { closestMatch, DEFAULT_POLICY, formatList, InputError, parsePolicyName, quote } from '@cellflow/scenario';
import { experiment, EXPERIMENTS } from './experiments.ts';
import { readSweepFile } from './sweep-file.ts';
import { range, type Sweep, SWEEP_LIMITS, type SweepOverrides } from './sweep.ts';

function withOverrides(sweep: Sweep, overrides: SweepOverrides): Sweep {
  const { policy = DEFAULT_POLICY, rounds = sweep.rounds, seeds, plot } = overrides;
  const maxSeeds = Math.floor(SWEEP_LIMITS.runs / sweep.points.length);
  if (seeds !== undefined && seeds > maxSeeds)
    throw new InputError(`--seeds: that is too many runs. Give ${maxSeeds} or fewer.`);
  return {
    ...sweep,
    points: sweep.points.map((point) => ({ ...point, document: { ...point.document, policy } })),
    rounds,
    seeds: seeds === undefined ? sweep.seeds : range(1, seeds),
    plot,
  };
}

function findSweep(nameOrPath: string, overrides: SweepOverrides): Sweep {
  const name = EXPERIMENTS.find((known) => known === nameOrPath.toLowerCase());
  if (name) return withOverrides(experiment(name), overrides);

  const isFile = existsSync(nameOrPath) && !statSync(nameOrPath).isDirectory();
  if (isFile || /[./\\]/.test(nameOrPath)) return readSweepFile(nameOrPath, overrides);
  const suggestion = closestMatch(nameOrPath, EXPERIMENTS);
  const hint = suggestion
    ? `Did you mean ${quote(suggestion)}?`
    : `Name ${formatList(EXPERIMENTS, 'or')}, or a sweep file.`;
  throw new InputError(`${quote(nameOrPath)} is neither an experiment nor a file. ${hint}`);
}

/** Loads one of the paper's experiments by name, or else a sweep file by path. */
export function loadSweep(nameOrPath: string, overrides: SweepOverrides = {}): Sweep {
  // A document cannot name a user's policy. It gets the default, which is replaced when a point is run.
  const { loaded, name = loaded && DEFAULT_POLICY } = choosePolicy(overrides.policy);
  const policy = name === undefined ? undefined : parsePolicyName(name);
  return { ...findSweep(nameOrPath, { ...overrides, policy }), loadedPolicy: loaded };
}
