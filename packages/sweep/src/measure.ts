import { RunChecker, type Summary } from '@cellflow/history';
import { buildScenario } from '@cellflow/scenario';
import { simulatedRounds } from '@cellflow/simulator';
import type { SweepPoint } from './sweep.ts';

/** One run of a sweep. It is equivalent to `cellflow sim` with the same scenario, seed and rounds. */
export interface Job {
  readonly document: SweepPoint['document'];
  readonly seed: number;
  readonly rounds: number;
}

export function measure({ document, seed, rounds }: Job, onRound?: (round: number) => void): Summary {
  const runChecker = new RunChecker(buildScenario({ ...document, seed }));
  for (const { round } of simulatedRounds(runChecker, { rounds, drain: false })) onRound?.(round);
  return runChecker.summary();
}
