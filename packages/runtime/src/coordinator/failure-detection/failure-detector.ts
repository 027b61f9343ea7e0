import type { CellId } from '@cellflow/geometry';

export interface Probe {
  readonly cell: CellId;
  readonly incarnation: number;
}

export interface ProbeResult {
  readonly cell: CellId;
  /** `absent`: the server has no subscriber for the probe. `silent`: no valid answer arrived before the timeout. */
  readonly answer: 'absent' | 'silent' | { readonly incarnation: number | null };
}

/**
 * A cell is dead once it has missed this many probes in a row. Silence is measured in probes rather than in time, so
 * that a stall of the coordinator or the server counts as one missed probe at most.
 */
const MAX_MISSED_PROBES = 4;

/** Decides from the results of probe batches which cells are dead. */
export class FailureDetector {
  readonly #suspectAfterMs: number;
  readonly #missedProbes = new Map<CellId, number>();
  /** For each cell that is absent, when the first result that showed it arrived. */
  readonly #absentSinceMs = new Map<CellId, number>();
  #fullyAnsweredBatches = 0;

  constructor(suspectAfterMs: number) {
    this.#suspectAfterMs = suspectAfterMs;
  }

  /** The number of consecutive probe batches that every probed cell answered, with no report in between. */
  get fullyAnsweredBatches(): number {
    return this.#fullyAnsweredBatches;
  }

  /**
   * The timeout of the next probe batch. It doubles with each missed probe, and the timeouts add up to
   * `suspectAfterMs`.
   */
  get timeoutMs(): number {
    const maxMissed = [...this.#missedProbes.values()].reduce((a, b) => Math.max(a, b), 0);
    return Math.ceil((this.#suspectAfterMs * 2 ** maxMissed) / (2 ** MAX_MISSED_PROBES - 1));
  }

  /** A report shows that the cell is alive, and that the round is slow rather than stuck. */
  reportReceived(cell: CellId): void {
    this.#fullyAnsweredBatches = 0;
    this.#missedProbes.delete(cell);
  }

  /** Must be called after a reconnect, because no cell could answer during the outage. */
  resetMissedProbes(): void {
    this.#fullyAnsweredBatches = 0;
    this.#missedProbes.clear();
  }

  /**
   * Records the results of one probe batch, and returns the cells that it shows to be dead. An absence is only known to
   * have lasted from the first result that showed it until the latest batch was sent.
   */
  findDead(
    results: readonly ProbeResult[],
    { probesSentAtMs, nowMs }: { readonly probesSentAtMs: number; readonly nowMs: number },
    absenceMeansDeath: (cell: CellId, absentForMs: number) => boolean,
  ): CellId[] {
    const dead: CellId[] = [];
    for (const { cell, answer } of results) {
      const missed = answer === 'silent' ? (this.#missedProbes.get(cell) ?? 0) + 1 : 0;
      if (typeof answer === 'object') this.#absentSinceMs.delete(cell);
      else if (answer === 'absent' && !this.#absentSinceMs.has(cell)) this.#absentSinceMs.set(cell, nowMs);
      const absentForMs = Math.max(0, probesSentAtMs - (this.#absentSinceMs.get(cell) ?? Infinity));
      if (missed >= MAX_MISSED_PROBES || (answer === 'absent' && absenceMeansDeath(cell, absentForMs))) dead.push(cell);
      if (missed > 0 && missed < MAX_MISSED_PROBES) this.#missedProbes.set(cell, missed);
      else this.#missedProbes.delete(cell);
    }
    const allAnswered = results.every(({ answer }) => typeof answer === 'object');
    this.#fullyAnsweredBatches = allAnswered ? this.#fullyAnsweredBatches + 1 : 0;
    return dead;
  }
}
