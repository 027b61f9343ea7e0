import { at } from '@cellflow/base';
import { figureOf } from './figure.ts';
import type { Job } from './measure.ts';
import type { PointResult } from './results.ts';
import type { Sweep } from './sweep.ts';
import { type RunOptions, withWorkers } from './worker-pool.ts';

export interface SweepOutcome {
  readonly results: readonly PointResult[];
  readonly svg: string;
}

/** Runs a sweep and plots it. Returns null if the signal aborted it. */
export function runSweep(sweep: Sweep, options: RunOptions): Promise<SweepOutcome | null> {
  const { parameters, points, seeds, rounds, loadedPolicy } = sweep;
  const jobs = points.flatMap(({ document, values }) => {
    const settings = values.map((value, index) => `${at(parameters, index).name} = ${value}`).join(', ');
    return seeds.map((seed): Job => ({
      document,
      seed,
      rounds,
      compiledPolicy: loadedPolicy?.compiled,
      label: `${settings} and seed ${seed}`,
    }));
  });
  return withWorkers(options, async (workers) => {
    const summaries = await workers.run('measure', jobs);
    const results = points.map((point, index) => ({
      point,
      runs: summaries.slice(index * seeds.length, (index + 1) * seeds.length),
    }));
    return { results, svg: await workers.plot(figureOf(sweep, results)) };
  });
}
