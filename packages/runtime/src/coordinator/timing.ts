export interface Timing {
  /** The minimum time between the starts of two rounds. With 0, rounds run as fast as possible. */
  readonly periodMs: number;
  /** How long an attempt may go without a report before the late cells are probed. */
  readonly probeAfterMs: number;
  /** The longest that a cell may leave probes unanswered before it is declared dead. See `SuspicionTimeout`. */
  readonly suspectAfterMs: number;
  /** The least that this timeout falls to when rounds are fast. */
  readonly minSuspectAfterMs: number;
  /** How long a standby waits for a silent coordinator, and the grace period after a takeover. */
  readonly takeoverWaitMs: number;
  /** How long a cell must have no subscription before it is declared dead. On a cluster it may be changing servers. */
  readonly absentAfterMs: number;
  /**
   * The grace period after a reconnect: how long a cell may take to reach a restarted server. A DNS lookup for a
   * container that no longer exists can take 10 s.
   */
  readonly reconnectWithinMs: number;
  /** How often sleeping cells are ticked, and resend their notes. See `Refresh`. */
  readonly fullSyncIntervalMs: number;
  /** How long a starting grid waits for missing cells, counted from the latest cell's arrival. */
  readonly startAfterMs: number;
  readonly checkpointEveryRounds: number;
  /** Roughly how many rounds are kept in full. Older rounds are compacted to their events and a digest. */
  readonly keepRounds: number;
}

export const DEFAULT_TIMING: Timing = {
  periodMs: 50,
  probeAfterMs: 40,
  suspectAfterMs: 5000,
  minSuspectAfterMs: 1000,
  takeoverWaitMs: 5000,
  absentAfterMs: 0,
  reconnectWithinMs: 20_000,
  fullSyncIntervalMs: 2000,
  startAfterMs: 20_000,
  checkpointEveryRounds: 1000,
  keepRounds: 100_000,
};

export const CLUSTER_TIMING: Timing = { ...DEFAULT_TIMING, absentAfterMs: 1500 };

/** Between rounds, members hear from the coordinator this often. After 5 s without that, a cell asks to join again. */
export const KEEP_ALIVE_INTERVAL_MS = 2000;

/** With a shorter timeout, an ordinary pause for garbage collection would be taken for a death. */
export const MIN_SUSPECT_AFTER_MS = 100;

/** The timing for `--suspect-after`: a fixed timeout, or the learned one if none is given. */
export function suspicionTiming(fixedMs: number | undefined): Partial<Timing> {
  return fixedMs === undefined ? {} : { suspectAfterMs: fixedMs, minSuspectAfterMs: fixedMs };
}

const MAX_PROBE_DELAY_FACTOR = 25;

/** Grows with the number of late cells, because they may just be waiting for a CPU and probes would add to the load. */
export function probeDelayMs({ probeAfterMs }: Timing, lateCells: number): number {
  return probeAfterMs * Math.min(MAX_PROBE_DELAY_FACTOR, 1 + lateCells / 100);
}
