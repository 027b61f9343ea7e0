/** The pace of a live grid. It is in the journal, so that it outlasts a coordinator, but it has no effect on any result. */
import { uint } from '@cellflow/base';
import * as z from 'zod';
import type { ActionRequest } from '../wire/control.ts';

export const paceSchema = z.object({
  /** Null for the coordinator's own `--period`. */
  periodMs: uint.nullable(),
  /** No round starts after this one, except to commit an action. */
  pauseAfter: uint.nullable(),
});
export type Pace = z.infer<typeof paceSchema>;

export const DEFAULT_PACE: Pace = { periodMs: null, pauseAfter: null };

/** `round` is the latest round committed. */
export function isPaused({ pauseAfter }: Pick<Pace, 'pauseAfter'>, round: number): boolean {
  return pauseAfter !== null && round >= pauseAfter;
}

/** The pace that a request sets after this round, or null if it is not about the pace. */
export function paceAfter(request: ActionRequest, pace: Pace, round: number): Pace | null {
  switch (request.command) {
    case 'pause':
      return { ...pace, pauseAfter: round };
    case 'step':
      return { ...pace, pauseAfter: round + request.rounds };
    case 'resume':
      return { ...pace, pauseAfter: null };
    case 'period':
      return { ...pace, periodMs: request.ms };
    default:
      return null;
  }
}

/** Such as "paused", or "running, with a period of 500 ms". */
export function describePace(pace: Pace, round: number): string {
  if (isPaused(pace, round)) return 'paused';
  const state = pace.pauseAfter === null ? 'running' : `running until round ${pace.pauseAfter}`;
  return pace.periodMs === null ? state : `${state}, with a period of ${pace.periodMs} ms`;
}
