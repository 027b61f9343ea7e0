import type { Status } from '../api.ts';
import type { Replay } from '../replay/replay.ts';

/** A run that the worker answers queries about. */
export interface ShownRun {
  readonly replay: Replay;
  status(displayedRound: number): Status | Promise<Status>;
  /** Makes the rounds up to this one, if the run is simulated on demand. It may stop short, to be asked again. */
  reach?(round: number): Promise<void>;
}

/** The status of a run whose rounds have all been replayed, and that no coordinator runs. */
export function statusOf(
  { plan, timeline: { first, round } }: Replay,
  rest: Pick<Status, 'grid' | 'problems' | 'warning'>,
): Status {
  return { run: plan.run, first, round, replayed: round, loading: false, quietMs: 0, settings: null, ...rest };
}
