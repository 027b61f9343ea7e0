import { existsSync, statSync } from 'node:fs';
import { conform, InputError, listed, nearest, POLICIES, Problems, quote } from '@cellflow/scenario';
import * as z from 'zod';
import { experiment, EXPERIMENTS } from './experiments.ts';
import { readSweepFile } from './sweep-file.ts';
import { range, type Sweep, SWEEP_LIMITS, type SweepOverrides } from './sweep.ts';

function checkedPolicy(typed: string | undefined): string | undefined {
  const problems = new Problems();
  const policy = conform(z.enum(POLICIES).optional(), typed, { path: ['--policy'] }, problems) as string | undefined;
  problems.throwIfAny();
  return policy;
}

function withOverrides(sweep: Sweep, { policy = POLICIES[0], rounds = sweep.rounds, seeds }: SweepOverrides): Sweep {
  const most = Math.floor(SWEEP_LIMITS.runs / sweep.points.length);
  if (seeds !== undefined && seeds > most)
    throw new InputError(`--seeds: that is too many runs. Give ${most} or fewer.`);
  return {
    ...sweep,
    points: sweep.points.map((point) => ({ ...point, document: { ...point.document, policy } })),
    rounds,
    seeds: seeds === undefined ? sweep.seeds : range(1, seeds),
  };
}

/** One of the paper's experiments by its name, or else a sweep file by its path. */
export function loadSweep(nameOrPath: string, typed: SweepOverrides = {}): Sweep {
  const overrides = { ...typed, policy: checkedPolicy(typed.policy) };
  const name = EXPERIMENTS.find((known) => known === nameOrPath.toLowerCase());
  if (name) return withOverrides(experiment(name), overrides);

  const isFile = existsSync(nameOrPath) && !statSync(nameOrPath).isDirectory();
  if (isFile || /[./\\]/.test(nameOrPath)) return readSweepFile(nameOrPath, overrides);
  const meant = nearest(nameOrPath, EXPERIMENTS);
  const cure = meant ? `Did you mean ${quote(meant)}?` : `Name ${listed(EXPERIMENTS, 'or')}, or a sweep file.`;
  throw new InputError(`${quote(nameOrPath)} is no experiment and no file. ${cure}`);
}
