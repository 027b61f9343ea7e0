/** Reads as much of a run's history as it takes to know the moves of some entities. */
import { isCompacted, type Run } from '@cellflow/history';
import { whyNoReplay } from '@cellflow/scenario';
import { Restorer } from '@cellflow/simulator';
import { MoveTracker } from './move-tracker.ts';

export interface FoundMoves extends Pick<MoveTracker, 'moves' | 'down' | 'round' | 'skippedThrough'> {
  /** Why the history could not be read past `round`, or null. */
  readonly failure: string | null;
}

interface Progress {
  readonly stop: AbortSignal;
  readonly notify: (text: string) => void;
}

async function track(run: Run, tracker: MoveTracker, { stop, notify }: Progress): Promise<void> {
  let restorer: Restorer | undefined;
  for await (const stored of run.stored()) {
    if (!isCompacted(stored)) {
      tracker.add(stored);
    } else if (whyNoReplay(run.scenario) === null) {
      if (!restorer) notify('Replaying compacted rounds to find the moves. Ctrl-C stops.');
      restorer ??= new Restorer(run.scenario);
      for (const record of restorer.restore(stored)) tracker.add(record);
    } else {
      tracker.skip(stored);
    }
    if (tracker.isComplete || stop.aborted) return;
  }
}

/** Returns a failure to read instead of throwing it, because the messages of a run with a damaged history are still of use. */
export async function readMoves(
  run: Run,
  ids: readonly string[],
  lastRound: number,
  progress: Progress,
): Promise<FoundMoves> {
  const tracker = new MoveTracker(run.scenario, ids, lastRound);
  const failure = await track(run, tracker, progress).then(
    () => null,
    (error: unknown) => (error as Error).message,
  );
  const { moves, down, round, skippedThrough } = tracker;
  return { moves, down, round, skippedThrough, failure };
}
