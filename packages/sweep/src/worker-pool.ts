/** Distributes simulated runs across worker threads. */
import type { Summary } from '@cellflow/history';
import { PolicyError } from '@cellflow/scenario';
import type { Pool } from 'workerpool';
import type { Figure } from './figure.ts';
import type { DetailedRun, Job } from './measure.ts';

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

/** What the workers' functions return for a job. */
interface Measurements {
  readonly measure: Summary;
  readonly measureInDetail: DetailedRun;
}

export interface Workers {
  /** The results are in the order of the jobs, whichever finishes first. */
  run<Method extends keyof Measurements>(method: Method, jobs: readonly Job[]): Promise<Measurements[Method][]>;
  plot(figure: Figure): Promise<string>;
}

/** An error loses its class on the way from a worker. */
function rethrow(error: unknown, { label }: Job): never {
  const { name, message } = error as Error;
  throw name === 'PolicyError' ? new PolicyError(`${message}\nThat was in the run with ${label}.`) : error;
}

async function runJobs<Result>(
  pool: Pool,
  method: string,
  jobs: readonly Job[],
  options: RunOptions,
): Promise<Result[]> {
  const results = new Array<Result>(jobs.length);
  const totalRounds = jobs.reduce((total, { rounds }) => total + rounds, 0);
  let [finished, roundsRun] = [0, 0];
  const waiting = jobs.entries();

  const work = async (): Promise<void> => {
    for (const [index, job] of waiting) {
      let reportedRound = 0;
      const onRound = (round: number): void => {
        roundsRun += round - reportedRound;
        reportedRound = round;
        options.onProgress({ finished, runs: jobs.length, fraction: roundsRun / totalRounds });
      };
      options.signal.throwIfAborted();
      try {
        results[index] = (await pool.exec(method, [job], { on: onRound })) as Result;
      } catch (error) {
        rethrow(error, job);
      }
      finished++;
      onRound(job.rounds);
    }
  };
  await Promise.all(Array.from({ length: options.workers }, work));
  options.signal.throwIfAborted();
  return results;
}

/** Returns null if the signal aborted the work. All workers have exited when it returns. */
export async function withWorkers<Result>(
  options: RunOptions,
  use: (workers: Workers) => Promise<Result>,
): Promise<Result | null> {
  const { default: workerpool } = await import('workerpool');
  const pool = workerpool.pool(options.program, { maxWorkers: options.workers, workerType: 'thread' });
  const stop = (): void => void pool.terminate(true);
  options.signal.addEventListener('abort', stop);
  try {
    return await use({
      run: (method, jobs) => runJobs(pool, method, jobs, options),
      plot: async (figure) => (await pool.exec('plot', [figure])) as string,
    });
  } catch (error) {
    if (options.signal.aborted) return null;
    throw error;
  } finally {
    options.signal.removeEventListener('abort', stop);
    await pool.terminate(true);
  }
}
