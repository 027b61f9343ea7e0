import { appendAt, at } from '@cellflow/base';
import { requirePolicy } from '@cellflow/simulator';
import type { NodeId } from '../../wire/messages.ts';
import { ANY_INCARNATION } from '../../wire/probes.ts';
import { isShard, nodeOf } from '../../wire/shard-id.ts';
import type { CoordinatorContext } from '../context.ts';
import type { AttemptFailure, CoordinatorEvent } from '../events.ts';
import type { LateCell, RoundAttempt } from '../round-attempt.ts';
import { probeDelayMs } from '../timing.ts';
import { FailureDetector, type Probe, type ProbeResult } from './failure-detector.ts';

/**
 * Watches one attempt. When reports stop arriving, it probes the processes of the late cells, and declares dead the
 * cells of those that the failure detector finds dead. A cell that is late only because it waits for a neighbor answers
 * its probes, and so is safe.
 */
export class Watchdog {
  readonly #context: CoordinatorContext;
  readonly #attempt: RoundAttempt;
  readonly #detector: FailureDetector;
  readonly #startedAtMs: number;
  /** A process that has just started is slow. It gets the longest timeout, and nothing is learned from it. */
  readonly #hasJoiningCells: boolean;
  #reportedSinceTimer = false;
  /** The late cells that the latest probe batch asked about, by their process. */
  #probed = new Map<NodeId, LateCell[]>();

  constructor(context: CoordinatorContext, attempt: RoundAttempt) {
    this.#context = context;
    this.#attempt = attempt;
    this.#startedAtMs = context.nowMs;
    this.#hasJoiningCells = attempt.plan.membershipChange.joining.size > 0;
    this.#detector = new FailureDetector(
      this.#hasJoiningCells ? context.timing.suspectAfterMs : context.suspicionTimeout.ms,
    );
    context.abandonProbeBatch();
    this.#setProbeTimer();
  }

  reportReceived(node: NodeId): void {
    this.#detector.heardFrom(node);
    this.#reportedSinceTimer = true;
  }

  attemptCompleted(): void {
    const { suspicionTimeout, nowMs } = this.#context;
    if (!this.#hasJoiningCells) suspicionTimeout.observe(nowMs - this.#startedAtMs, nowMs);
  }

  /** Returns null as long as the attempt may still complete. */
  handle(event: CoordinatorEvent): AttemptFailure | null {
    const context = this.#context;
    if (event.type === 'reconnected') {
      this.#detector.resetMissedProbes();
      context.abandonProbeBatch();
      this.#setProbeTimer();
    }
    if (event.type === 'timer') {
      if (this.#reportedSinceTimer) this.#setProbeTimer();
      else this.#probeLateCells();
      this.#reportedSinceTimer = false;
    }
    const results = context.currentProbeResults(event)?.filter(({ node }) => this.#firstStillLate(node));
    if (!results) return null;

    if (this.#declareDeaths(results)) return 'cellDied';
    if (this.#isMessageLost()) return 'messageLost';
    // A silent cell has already been waited for.
    if (results.some(({ answer }) => answer === 'silent')) this.#probeLateCells();
    else this.#setProbeTimer();
    return null;
  }

  #firstStillLate(node: NodeId): LateCell | undefined {
    return this.#probed.get(node)?.find(({ cell }) => !this.#attempt.reports.has(cell));
  }

  /** Returns whether any cell was declared dead. */
  #declareDeaths(results: readonly ProbeResult[]): boolean {
    const context = this.#context;
    const { pendingMembership } = context;
    // If a new process for the cell has reached the server, the old one could have too, so there is no need to wait.
    const absenceMeansDeath = (node: NodeId, absentForMs: number): boolean =>
      context.isAbsentTooLong(node, absentForMs) ||
      pendingMembership.hasJoinRequest(this.#firstStillLate(node)?.cell ?? node);
    const deadProcesses = this.#detector.findDead(results, context, absenceMeansDeath);
    // A cell that has simulated a crash has another incarnation, although its process lives.
    const dead = results.flatMap(({ node, answer }) => {
      const late = this.#probed.get(node) ?? [];
      if (typeof answer === 'string') return deadProcesses.includes(node) ? late : [];
      return late.filter(({ incarnation }, index) => answer.incarnations[index] !== incarnation);
    });
    for (const { cell, incarnation } of dead) pendingMembership.declareDead(cell, incarnation);
    for (const shard of deadProcesses.filter(isShard)) pendingMembership.declareShardDead(shard);
    return dead.length > 0;
  }

  /**
   * A cell answers a probe only after it has handled all earlier messages. Unless a message was lost, each fully
   * answered batch therefore means that the attempt has advanced by one exchange. An attempt has one exchange for the
   * notes and one for each of the policy's steps, so more batches than that mean a loss.
   */
  #isMessageLost(): boolean {
    const { steps } = requirePolicy(this.#attempt.plan.events.policy ?? this.#context.journalState.gridState.policy);
    const exchanges = 1 + Object.keys(steps).length;
    return this.#detector.fullyAnsweredBatches > exchanges;
  }

  #probeLateCells(): void {
    this.#probed = new Map();
    for (const late of this.#attempt.lateCells()) appendAt(this.#probed, nodeOf(late.cell, late.incarnation), late);
    const probes = Array.from(this.#probed, ([node, late]): Probe => {
      if (isShard(node)) return { node, incarnation: ANY_INCARNATION, cells: late.map(({ cell }) => cell) };
      return { node, incarnation: at(late, 0).incarnation };
    });
    this.#context.sendProbes(probes, this.#detector.timeoutMs);
  }

  #setProbeTimer(): void {
    const { plan, reports } = this.#attempt;
    this.#context.setTimer(probeDelayMs(this.#context.timing, plan.ticks.size - reports.size));
  }
}
