/** Decides when the next round starts, and whether there is one. */
import { isPaused } from '../journal/pace.ts';
import type { CoordinatorContext } from './context.ts';
import type { RunSchedule } from './stop-and-fault-schedule.ts';

/** `justTookOver` is true until the coordinator has committed its first round. */
export function isFinished(
  { journalState, pendingMembership }: CoordinatorContext,
  { stopCondition, round }: RunSchedule,
  justTookOver: boolean,
): boolean {
  // A drain ends when no entity has a route. After a restart, that may be so only because cells have yet to rejoin.
  const cellsMayRejoin =
    pendingMembership.hasJoiningCells || (justTookOver && journalState.members.size === 0 && round > 1);
  return journalState.gridState.reached(stopCondition) && !(stopCondition.drain && cellsMayRejoin);
}

/**
 * Whether no cell is a member yet and some expected cell has not asked to join. It is then worth waiting, because
 * traffic on a partly started grid would take needless detours.
 */
export function isGridStarting(
  { journalState, pendingMembership }: CoordinatorContext,
  schedule: RunSchedule,
): boolean {
  if (journalState.members.size > 0 || (schedule.round > 1 && schedule.hasFaults)) return false;
  return journalState.gridState.scenario.floor.cells.some(
    (_, cell) => !pendingMembership.hasJoinRequest(cell) && schedule.expectsAlive(cell),
  );
}

/** When the pace allows the round after one that started at the given time. Infinite while the grid is paused. */
export function paceAllowsAtMs({ journalState, timing }: CoordinatorContext, roundStartedAtMs: number): number {
  const { pace, gridState } = journalState;
  return isPaused(pace, gridState.round) ? Infinity : roundStartedAtMs + (pace.periodMs ?? timing.periodMs);
}

/** The wait for missing cells restarts whenever one arrives, and does not run out until at least one has. */
export function startupWaitEndsAtMs({ pendingMembership, timing, nowMs }: CoordinatorContext): number {
  return (pendingMembership.hasJoiningCells ? pendingMembership.latestJoinRequestMs : nowMs) + timing.startAfterMs;
}
