import type { CellId } from '@cellflow/geometry';
import type { NodeId } from '../../wire/messages.ts';
import type { ProbeAnswer } from '../../wire/probes.ts';

/** A probe of one process: a lone cell, or a shard. */
export interface Probe {
  readonly node: NodeId;
  /** `ANY_INCARNATION` for a shard. */
  readonly incarnation: number;
  /** The cells that a shard is asked about. */
  readonly cells?: readonly CellId[];
}

export interface ProbeResult {
  readonly node: NodeId;
  /** `absent`: the server has no subscriber for the probe. `silent`: no valid answer arrived before the timeout. */
  readonly answer: 'absent' | 'silent' | ProbeAnswer;
}

/**
 * A process is dead once it has missed this many probes in a row. Silence is measured in probes rather than in time, so
 * that a stall of the coordinator or the server counts as one missed probe at most.
 */
const MAX_MISSED_PROBES = 4;

/** Decides from the results of probe batches which processes are dead. */
export class FailureDetector {
  readonly #suspectAfterMs: number;
  readonly #missedProbes = new Map<NodeId, number>();
  /** For each process that is absent, when the first result that showed it arrived. */
  readonly #absentSinceMs = new Map<NodeId, number>();
  #fullyAnsweredBatches = 0;

  constructor(suspectAfterMs: number) {
    this.#suspectAfterMs = suspectAfterMs;
  }

  /** The number of consecutive probe batches that every probed process answered, with no report in between. */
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

  /** A message shows that the process is alive, and that the round is slow rather than stuck. */
  heardFrom(node: NodeId): void {
    this.#fullyAnsweredBatches = 0;
    this.#missedProbes.delete(node);
  }

  /** Must be called after a reconnect, because no process could answer during the outage. */
  resetMissedProbes(): void {
    this.#fullyAnsweredBatches = 0;
    this.#missedProbes.clear();
  }

  /**
   * Records the results of one probe batch, and returns the processes that it shows to be dead. An absence is only known to
   * have lasted from the first result that showed it until the latest batch was sent.
   */
  findDead(
    results: readonly ProbeResult[],
    { probesSentAtMs, nowMs }: { readonly probesSentAtMs: number; readonly nowMs: number },
    absenceMeansDeath: (node: NodeId, absentForMs: number) => boolean,
  ): NodeId[] {
    const dead: NodeId[] = [];
    for (const { node, answer } of results) {
      const missed = answer === 'silent' ? (this.#missedProbes.get(node) ?? 0) + 1 : 0;
      if (typeof answer === 'object') this.#absentSinceMs.delete(node);
      else if (answer === 'absent' && !this.#absentSinceMs.has(node)) this.#absentSinceMs.set(node, nowMs);
      const absentForMs = Math.max(0, probesSentAtMs - (this.#absentSinceMs.get(node) ?? Infinity));
      if (missed >= MAX_MISSED_PROBES || (answer === 'absent' && absenceMeansDeath(node, absentForMs))) dead.push(node);
      if (missed > 0 && missed < MAX_MISSED_PROBES) this.#missedProbes.set(node, missed);
      else this.#missedProbes.delete(node);
    }
    const allAnswered = results.every(({ answer }) => typeof answer === 'object');
    this.#fullyAnsweredBatches = allAnswered ? this.#fullyAnsweredBatches + 1 : 0;
    return dead;
  }
}
