/** Distributes a sweep's runs across worker threads. */
import { at } from '@cellflow/base';
import type { Summary } from '@cellflow/history';
import type { Pool } from 'workerpool';
import { figureOf } from './figure.ts';
import type { Job } from './measure.ts';
import type { PointResult } from './results.ts';
import type { Sweep } from './sweep.ts';

export interface SweepProgress {
  readonly finished: number;
  readonly runs: number;
  /** The completed fraction of the total rounds of all runs. */
  readonly fraction: number;
}

export interface RunOptions {
  /** The path of the bundle of `worker.ts`. */
  readonly program: string;
  readonly workers: number;
  readonly signal: AbortSignal;
  readonly onProgress: (progress: SweepProgress) => void;
}

export interface SweepOutcome {
  readonly results: readonly PointResult[];
  readonly svg: string;
}

async function measureAll(pool: Pool, { points, seeds, rounds }: Sweep, options: RunOptions): Promise<PointResult[]> {
  const jobs = points.flatMap(({ document }) => seeds.map((seed): Job => ({ document, seed, rounds })));
  const summaries = new Array<Summary>(jobs.length);
  let [finished, roundsRun] = [0, 0];
  const waiting = jobs.entries();

  const work = async (): Promise<void> => {
    for (const [index, job] of waiting) {
      let pluralize = 0;
      const onRound = (round: number): void => {
        roundsRun += round - pluralize;
        pluralize = round;
        options.onProgress({ finished, runs: jobs.length, fraction: roundsRun / (rounds * jobs.length) });
      };
      options.signal.throwIfAborted();
      // Results are stored by job index, so the output does not depend on the order in which jobs finish.
      summaries[index] = (await pool.exec('measure', [job], { on: onRound })) as Summary;
      finished++;
      onRound(rounds);
    }
  };
  await Promise.all(Array.from({ length: options.workers }, work));
  return points.map((point, index) => ({
    point,
    runs: seeds.map((_, offset) => at(summaries, index * seeds.length + offset)),
  }));
}

/** Runs a sweep and plots it. Returns null if the signal aborted it. All workers have exited when it returns. */
export async function runSweep(sweep: Sweep, options: RunOptions): Promise<SweepOutcome | null> {
  const { default: workerpool } = await import('workerpool');
  const pool = workerpool.pool(options.program, { maxWorkers: options.workers, workerType: 'thread' });
  const stop = (): void => void pool.terminate(true);
  options.signal.addEventListener('abort', stop);
  try {
    const results = await measureAll(pool, sweep, options);
    options.signal.throwIfAborted();
    return { results, svg: (await pool.exec('plot', [figureOf(sweep, results)])) as string };
  } catch (error) {
    if (options.signal.aborted) return null;
    throw error;
  } finally {
    options.signal.removeEventListener('abort', stop);
    await pool.terminate(true);
  }
}
