import { TrafficWatcher } from '@cellflow/diagnosis';
import { RunChecker, type Summary } from '@cellflow/history';
import { evaluatePolicy } from '@cellflow/policy-file';
import { buildScenario, type CompiledPolicy, underPolicy } from '@cellflow/scenario';
import { simulatedRounds } from '@cellflow/simulator';
import { fairnessOf } from './compare/fairness.ts';
import { type Recovery, RecoveryTracker } from './compare/recovery-tracker.ts';
import type { SweepPoint } from './sweep.ts';

const DELIVERY_SAMPLES = 100;

/** One run. It is equivalent to `cellflow sim` with the same scenario, policy, seed and rounds. */
export interface Job {
  readonly document: SweepPoint['document'];
  /** Replaces the document's policy. */
  readonly compiledPolicy?: CompiledPolicy | undefined;
  readonly seed: number;
  readonly rounds: number;
  /** Tells the run from the others in an error, such as "seed 3". */
  readonly label: string;
}

/** What a comparison needs of a run beyond its summary. */
export interface DetailedRun {
  readonly summary: Summary;
  readonly fairness: number | null;
  readonly jams: number;
  readonly recovery: Recovery;
  readonly messages: number;
  /** The total of the deliveries after evenly spaced rounds, from 0 to the last. */
  readonly deliveries: readonly (readonly [round: number, delivered: number])[];
}

type OnRound = (round: number) => void;

function runCheckerFor({ document, seed, compiledPolicy }: Job): RunChecker {
  return new RunChecker(
    underPolicy(buildScenario({ ...document, seed }), compiledPolicy && evaluatePolicy(compiledPolicy)),
  );
}

export function measure(job: Job, onRound?: OnRound): Summary {
  const runChecker = runCheckerFor(job);
  for (const { round } of simulatedRounds(runChecker, { rounds: job.rounds, drain: false })) onRound?.(round);
  return runChecker.summary();
}

export function measureInDetail(job: Job, onRound?: OnRound): DetailedRun {
  const { rounds } = job;
  const runChecker = runCheckerFor(job);
  const { gridState } = runChecker;
  const [watcher, recovery] = [new TrafficWatcher(), new RecoveryTracker(gridState)];
  const deliveries: [number, number][] = [[0, 0]];
  let [jams, messages] = [0, 0];
  for (const record of simulatedRounds(runChecker, { rounds, drain: false }, { onMessage: () => messages++ })) {
    const { round } = record;
    jams += watcher.poll(record, gridState).raised.filter(({ kind }) => kind === 'jam').length;
    recovery.add(record);
    if (round % Math.ceil(rounds / DELIVERY_SAMPLES) === 0 || round === rounds)
      deliveries.push([round, gridState.delivered]);
    onRound?.(round);
  }
  const summary = runChecker.summary();
  const fairness = fairnessOf(summary, gridState);
  return { summary, fairness, jams, recovery: recovery.result(), messages, deliveries };
}
