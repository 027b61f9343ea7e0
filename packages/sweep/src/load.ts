import { existsSync, statSync } from 'node:fs';
import { closestMatch, formatList, InputError, parseLenient, POLICIES, Problems, quote } from '@cellflow/scenario';
import * as z from 'zod';
import { experiment, EXPERIMENTS } from './experiments.ts';
import { readSweepFile } from './sweep-file.ts';
import { range, type Sweep, SWEEP_LIMITS, type SweepOverrides } from './sweep.ts';

function checkedPolicy(raw: string | undefined): string | undefined {
  const problems = new Problems();
  const policy = parseLenient(z.enum(POLICIES).optional(), raw, { path: ['--policy'] }, problems) as string | undefined;
  problems.throwIfAny();
  return policy;
}

function withOverrides(sweep: Sweep, overrides: SweepOverrides): Sweep {
  const { policy = POLICIES[0], rounds = sweep.rounds, seeds, plot } = overrides;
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

/** Loads one of the paper's experiments by name, or else a sweep file by path. */
export function loadSweep(nameOrPath: string, raw: SweepOverrides = {}): Sweep {
  const overrides = { ...raw, policy: checkedPolicy(raw.policy) };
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
