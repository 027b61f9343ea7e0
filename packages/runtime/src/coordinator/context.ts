import type { CellId } from '@cellflow/geometry';
import type { JournalState } from '../journal/journal-state.ts';
import { Batcher } from '../wire/batch.ts';
import { COORDINATOR, createMessage, type Message, type NodeId, type Rejection } from '../wire/messages.ts';
import { nodeOf } from '../wire/shard-id.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';
import type { Probe, ProbeResult } from './failure-detection/failure-detector.ts';
import { GracePeriod } from './failure-detection/grace-period.ts';
import { SuspicionTimeout } from './failure-detection/suspicion-timeout.ts';
import { PendingMembership } from './pending-membership.ts';
import type { Timing } from './timing.ts';

/** The state that all phases of the coordinator share, and the methods through which they emit effects. */
export class CoordinatorContext {
  readonly journalState: JournalState;
  readonly pendingMembership: PendingMembership;
  readonly gracePeriod = new GracePeriod();
  readonly suspicionTimeout: SuspicionTimeout;
  readonly timing: Timing;
  /** The time of the event that is being handled. */
  nowMs = 0;
  /** The effects of the event that is being handled. */
  effects: CoordinatorEffect[] = [];
  /** When the latest probe batch was sent. Its results may arrive much later, but describe this moment. */
  probesSentAtMs = 0;
  /** Only results that carry this batch number are used. */
  #probeBatch = 0;

  constructor(journalState: JournalState, timing: Timing) {
    this.journalState = journalState;
    this.pendingMembership = new PendingMembership(journalState);
    this.suspicionTimeout = new SuspicionTimeout(timing);
    this.timing = timing;
  }

  /** There is only one timer, so this replaces any that is pending. */
  setTimer(afterMs: number): void {
    this.effects.push({ type: 'setTimer', afterMs });
  }

  /** Starts a new probe batch, which supersedes any outstanding one. */
  sendProbes(probes: readonly Probe[], timeoutMs: number): void {
    const nodes = probes.map(({ node }) => node);
    this.probesSentAtMs = this.nowMs;
    this.gracePeriod.probesSent(nodes, this.nowMs);
    this.effects.push({
      type: 'probe',
      batch: ++this.#probeBatch,
      epoch: this.journalState.epoch,
      round: this.journalState.gridState.round + 1,
      probes,
      timeoutMs,
    });
  }

  /** Causes the results of any outstanding probe batch to be ignored. */
  abandonProbeBatch(): void {
    this.#probeBatch++;
  }

  /** Returns null unless the event carries the results of the current probe batch. */
  currentProbeResults(event: CoordinatorEvent): readonly ProbeResult[] | null {
    return event.type === 'probeResults' && event.batch === this.#probeBatch ? event.results : null;
  }

  /** Whether a process that has had no subscriber for this long is dead, and not just reconnecting. */
  isAbsentTooLong(node: NodeId, absentForMs: number): boolean {
    return absentForMs >= this.timing.absentAfterMs && this.gracePeriod.isOverFor(node, this.nowMs);
  }

  /** Sends each message to the incarnation of its receiver that it names. */
  send(messages: Iterable<Message & { readonly body: { readonly incarnation: number } }>): void {
    const batcher = new Batcher(COORDINATOR);
    for (const message of messages) batcher.add(message, nodeOf(message.to, message.body.incarnation));
    for (const message of batcher.outgoing()) this.effects.push({ type: 'send', message });
  }

  /** `processes` pairs each cell with the incarnation that is rejected. */
  reject(processes: Iterable<readonly [CellId, number]>, reason: Rejection['reason']): void {
    const attemptId = { epoch: this.journalState.epoch, round: this.journalState.gridState.round, attempt: 0 };
    this.send(
      Array.from(processes, ([to, incarnation]) =>
        createMessage(attemptId, 'dismiss', COORDINATOR, to, { incarnation, reason }),
      ),
    );
  }
}
