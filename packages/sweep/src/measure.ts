import { Chronicle, type Summary } from '@cellflow/history';
import { buildScenario } from '@cellflow/scenario';
import { simulatedRounds } from '@cellflow/simulator';
import type { Point } from './sweep.ts';

/** One run: what `cellflow sim` does with the same scenario, seed and rounds. */
export interface Job {
  readonly document: Point['document'];
  readonly seed: number;
  readonly rounds: number;
}

export function measure({ document, seed, rounds }: Job, onRound?: (round: number) => void): Summary {
  const chronicle = new Chronicle(buildScenario({ ...document, seed }));
  for (const { round } of simulatedRounds(chronicle, { rounds, drain: false })) onRound?.(round);
  return chronicle.summary();
}
