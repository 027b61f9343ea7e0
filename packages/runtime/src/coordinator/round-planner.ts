import { assert } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Events } from '@cellflow/history';
import { PendingItems } from '../ingress/pending-items.ts';
import { compareAttempts, NO_ATTEMPT } from '../wire/attempt-id.ts';
import type { Report } from '../wire/messages.ts';
import { assertValidPlan } from './assertions.ts';
import type { CoordinatorContext } from './context.ts';
import type { CoordinatorEvent } from './events.ts';
import { type Acknowledge, PendingRequests } from './pending-requests.ts';
import type { AttemptPlan, RoundAttempt } from './round-attempt.ts';
import type { RunSchedule } from './stop-and-fault-schedule.ts';
import { planTicks } from './tick-plan.ts';
import { scaledFullSyncIntervalMs } from './timing.ts';

/** Gathers what the next round must hold, plans each attempt from that, and answers the senders once it has committed. */
export class RoundPlanner {
  readonly #context: CoordinatorContext;
  readonly #schedule: RunSchedule;
  readonly #pendingItems: PendingItems;
  readonly #pendingRequests: PendingRequests;
  #latestAttemptId = NO_ATTEMPT;
  /** The reports of the latest committed round. Null if the next round must be a full sync. */
  #previousReports: ReadonlyMap<CellId, Report> | null = null;
  #fullSyncDueAtMs = 0;

  constructor(context: CoordinatorContext, schedule: RunSchedule) {
    this.#context = context;
    this.#schedule = schedule;
    this.#pendingItems = new PendingItems(context.journalState);
    this.#pendingRequests = new PendingRequests(context.journalState);
  }

  get isFullSyncDue(): boolean {
    return this.#context.nowMs >= this.#fullSyncDueAtMs;
  }

  forceFullSync(): void {
    this.#previousReports = null;
  }

  submit({ body, reply }: CoordinatorEvent & { type: 'submit' }): void {
    const { result, isDeferred } = this.#pendingItems.submit(body, reply, this.#schedule.draining);
    if (!isDeferred) this.#context.effects.push({ type: 'replyToSubmit', reply, result });
  }

  /** A request that changes nothing is acknowledged at once. */
  request({ request, acknowledge }: CoordinatorEvent & { type: 'request' }): void {
    if (request.command === 'drain') {
      this.#schedule.requestDrain();
      this.#pendingRequests.add('drain', acknowledge);
    } else if (request.command === 'scramble') {
      this.#pendingRequests.add(request.cells, acknowledge);
    } else if (acknowledge) {
      this.#acknowledge([acknowledge]);
    }
  }

  plan(attemptNumber: number): AttemptPlan {
    if (this.isFullSyncDue) this.forceFullSync();
    const { journalState, pendingMembership } = this.#context;
    const { round, draining, drainRequested } = this.#schedule;
    const membershipChange = pendingMembership.nextChange();
    const { fail, recover, joining, duplicates } = membershipChange;
    const scramble = this.#pendingRequests.scrambles(fail);
    const feed = this.#pendingItems.pending;
    const events: Events = { fail, recover, scramble, draining, ...(feed.length > 0 && { feed }) };
    const ticks = planTicks(journalState, {
      events,
      joining,
      previousReports: this.#previousReports,
      // A second process for a cell is a duplicate only if the first is still alive, and a tick finds that out.
      forceWake: duplicates.keys(),
    });
    const attemptId = { epoch: journalState.epoch, round, attempt: attemptNumber };
    const plan = { attemptId, events, drainRequested, membershipChange, ticks };
    assertValidPlan(plan, journalState);
    assert(compareAttempts(attemptId, this.#latestAttemptId) > 0, "a coordinator's attempt ids only rise");
    this.#latestAttemptId = attemptId;
    return plan;
  }

  /**
   * Does what had to wait for the commit: sends rejections and replies, and clears the pending changes. It must run
   * before the entry is applied, while the cells that failed in this round are still members.
   */
  committed({ plan, reports }: RoundAttempt): void {
    const { membershipChange, events } = plan;
    const context = this.#context;
    const { members, gridState } = context.journalState;
    // A process that was declared dead may still be running. The rejection prompts it to join again.
    for (const cell of membershipChange.fail) {
      const member = members.get(cell);
      if (member) context.reject(cell, member.incarnation, 'suspected');
    }
    for (const [cell, incarnation] of membershipChange.duplicates) context.reject(cell, incarnation, 'duplicate');
    context.pendingMembership.committed(membershipChange);
    for (const { reply, result } of this.#pendingItems.committed(events.feed ?? [])) {
      context.effects.push({ type: 'replyToSubmit', reply, result });
    }
    this.#acknowledge(this.#pendingRequests.committed(plan));

    const wasFullSync = !this.#previousReports;
    if (wasFullSync) {
      const cellCount = gridState.scenario.floor.cells.length;
      this.#fullSyncDueAtMs = context.nowMs + scaledFullSyncIntervalMs(context.timing, cellCount);
    }
    this.#previousReports = reports;
  }

  /** Must be called when the run has reached its end. */
  finished(): void {
    this.#acknowledge(this.#pendingRequests.finished());
  }

  #acknowledge(acknowledgements: readonly Acknowledge[]): void {
    for (const acknowledge of acknowledgements) this.#context.effects.push({ type: 'acknowledge', acknowledge });
  }
}
