export interface Timing {
  /** The least time from the start of one round to the start of the next; 0 for flat out. */
  readonly periodMs: number;
  /** How long a round may go without a report before the late cells are probed. */
  readonly probeAfterMs: number;
  /** How long a cell may leave probes unanswered before it counts as dead. */
  readonly suspectAfterMs: number;
  /** How long a cell must have no subscriber before it counts as dead. On a cluster it may be changing servers. */
  readonly absentAfterMs: number;
  /** How long a cell may take to find a restarted server. Looking up the name of a container that is gone can take 10 s. */
  readonly reconnectWithinMs: number;
  /** How often all cells are ticked, sleeping or not. This bounds how long an idle cell's death goes unnoticed. */
  readonly fullSyncIntervalMs: number;
  /** How long a grid that is starting waits, after the latest cell came, for cells that have not. */
  readonly startAfterMs: number;
  readonly checkpointEveryRounds: number;
  /** About how many rounds stay whole. Of older ones only the events and a digest are kept. */
  readonly keepRounds: number;
}

export const DEFAULT_TIMING: Timing = {
  periodMs: 50,
  probeAfterMs: 40,
  suspectAfterMs: 5000,
  absentAfterMs: 0,
  reconnectWithinMs: 20_000,
  fullSyncIntervalMs: 2000,
  startAfterMs: 20_000,
  checkpointEveryRounds: 1000,
  keepRounds: 100_000,
};

export const CLUSTER_TIMING: Timing = { ...DEFAULT_TIMING, absentAfterMs: 1500 };

/** Each late cell may just be waiting for a core, and probing many of them would only add to the load. */
export function probeDelayMs({ probeAfterMs }: Timing, lateCells: number): number {
  return probeAfterMs * (1 + lateCells / 100);
}

const CELLS_PER_PAUSE = 256;

/** A roll call takes as much longer as the floor is larger, so on a large floor it is that much rarer. */
export function fullSyncPauseMs({ fullSyncIntervalMs }: Timing, cells: number): number {
  return fullSyncIntervalMs * Math.max(1, cells / CELLS_PER_PAUSE);
}
