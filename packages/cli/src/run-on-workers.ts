/** What `sweep` and `compare` share: many simulated runs on all cores, with progress. */
import { availableParallelism } from 'node:os';
import { installedPath } from '@cellflow/installation';
import type { RunOptions } from '@cellflow/sweep';
import { pluralize } from '@cellflow/trace';
import { Option } from 'commander';
import { interruptibly } from './interrupt.ts';
import { wholeNumber } from './options.ts';
import { Progress } from './progress.ts';

const MAX_WORKERS = 1024;

export const workersOption = (): Option =>
  new Option('--workers <n>', 'how many runs to simulate in parallel (default: one for each core)').argParser(
    wholeNumber(1, MAX_WORKERS),
  );

export interface Workload {
  readonly name: string;
  readonly runs: number;
  readonly rounds: number;
  readonly workers: number | undefined;
  /** Whether there are several seeds, although the scenario uses none. */
  readonly hasIdleSeeds: boolean;
}

/** Returns null if the user has interrupted the work. */
export async function runOnWorkers<Outcome>(
  { name, runs, rounds, workers: wanted = availableParallelism(), hasIdleSeeds }: Workload,
  work: (options: RunOptions) => Promise<Outcome | null>,
): Promise<Outcome | null> {
  const workers = Math.min(runs, wanted);
  const progress = new Progress();
  progress.log(
    `${name}: ${pluralize(runs, 'run')} of ${pluralize(rounds, 'round')} on ${pluralize(workers, 'worker')}`,
  );
  if (hasIdleSeeds)
    progress.log(
      'Every seed gives the same run: only "placement: random", Poisson arrivals, randomFaults and weave with several colors use the seed.',
    );

  const controller = new AbortController();
  const outcome = await interruptibly(
    () =>
      work({
        program: installedPath('dist', 'sweep-worker.js'),
        workers,
        signal: controller.signal,
        onProgress: ({ finished, fraction }) =>
          progress.update(() => ({ line: `${Math.floor(100 * fraction)}%, ${finished} of ${runs} runs finished` })),
      }),
    () => controller.abort(),
  ).finally(() => progress.clear());
  if (!outcome) progress.log('Stopped. Nothing was written.');
  return outcome;
}
