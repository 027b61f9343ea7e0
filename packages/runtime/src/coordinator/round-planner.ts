import { assert } from '@cellflow/base';
import { type CellId, Links, sortedUnique } from '@cellflow/geometry';
import { actionEvents, type Events, feedEvents, type Service, SERVICES } from '@cellflow/history';
import { Alarms } from '@cellflow/protocol';
import type { Actions } from '@cellflow/scenario';
import { PendingItems } from '../ingress/pending-items.ts';
import type { JournalEntry } from '../journal/entries.ts';
import { paceAfter } from '../journal/pace.ts';
import { compareAttempts, NO_ATTEMPT } from '../wire/attempt-id.ts';
import type { ActionRequest, Receipt } from '../wire/control.ts';
import type { Report } from '../wire/messages.ts';
import { assertValidPlan } from './assertions.ts';
import type { CoordinatorContext } from './context.ts';
import type { CoordinatorEvent } from './events.ts';
import { type PendingRequest, PendingRequests } from './pending-requests.ts';
import { Refresh } from './refresh.ts';
import type { AttemptPlan, RoundAttempt } from './round-attempt.ts';
import type { RunSchedule } from './stop-and-fault-schedule.ts';
import { planTicks } from './tick-plan.ts';

/** The part of a request that becomes an event of a round, other than a scramble. */
function actionsOf(request: ActionRequest | undefined): Actions | undefined {
  if (request?.command === 'policy') return { policy: request.policy };
  return request && 'cells' in request && request.command !== 'scramble'
    ? { [request.command]: request.cells }
    : undefined;
}

/** Gathers what the next round must hold, plans each attempt from that, and answers the senders once it has committed. */
export class RoundPlanner {
  readonly #context: CoordinatorContext;
  readonly #schedule: RunSchedule;
  readonly #links: Links;
  readonly #pendingItems: PendingItems;
  readonly #pendingRequests: PendingRequests;
  /** The services that have been replaced since the latest round. */
  readonly #restarted = new Set<Service>();
  /** A new coordinator learns them from its first round, which is a full sync. */
  readonly #alarms = new Alarms();
  #latestAttemptId = NO_ATTEMPT;
  /** The reports of the latest committed round. Null if the next round must be a full sync. */
  #previousReports: ReadonlyMap<CellId, Report> | null = null;
  readonly #refresh: Refresh;
  /** Whether the latest attempt includes a slice of the refresh. */
  #isRefreshing = false;

  constructor(context: CoordinatorContext, schedule: RunSchedule) {
    this.#context = context;
    this.#schedule = schedule;
    this.#links = new Links(context.journalState.gridState.scenario.floor);
    this.#refresh = new Refresh(context);
    this.#pendingItems = new PendingItems(context.journalState);
    this.#pendingRequests = new PendingRequests(context.journalState);
  }

  get isRefreshStarting(): boolean {
    return this.#refresh.isStarting;
  }

  /** Whether a request waits for a round, which then does not wait for the pace. */
  get hasRequests(): boolean {
    return !this.#pendingRequests.isEmpty;
  }

  serviceRestarted(service: Service): void {
    this.#restarted.add(service);
  }

  forceFullSync(): void {
    this.#previousReports = null;
  }

  submit({ body, reply }: CoordinatorEvent & { type: 'submit' }): void {
    const { result, isDeferred } = this.#pendingItems.submit(body, reply, this.#schedule.draining);
    if (!isDeferred) this.#context.effects.push({ type: 'replyToSubmit', reply, result });
  }

  request({ request, acknowledge }: Omit<CoordinatorEvent & { type: 'request' }, 'type'>): void {
    if (request.command === 'drain') this.#schedule.requestDrain();
    const receipt = this.#pendingRequests.add(request, acknowledge);
    if (receipt) this.#acknowledge([{ request, acknowledge }], receipt);
  }

  /** The entry for the next request, if that changes the pace. */
  paceEntry(writer: number): JournalEntry | null {
    const { pace: current, gridState, epoch } = this.#context.journalState;
    const request = this.#pendingRequests.next?.request;
    const pace = request && paceAfter(request, current, gridState.round);
    return pace ? { type: 'pace', writer, epoch, pace, request: request.id } : null;
  }

  plan(attemptNumber: number): AttemptPlan {
    const refresh = this.#refresh.isDue ? this.#refresh : null;
    this.#isRefreshing = refresh !== null;
    const { journalState, pendingMembership } = this.#context;
    const { round, draining, drainRequested } = this.#schedule;
    const membershipChange = pendingMembership.nextChange();
    const { fail, recover, joining, duplicates } = membershipChange;
    const { gridState, members, pace } = journalState;
    const { next } = this.#pendingRequests;
    // A change of pace gets an entry of its own, after this round.
    const action = next && !paceAfter(next.request, pace, gridState.round) ? next : null;
    // A cell that is down has nothing to scramble.
    const scramble = sortedUnique(action?.request.command === 'scramble' ? action.request.cells : []).filter(
      (cell) => members.has(cell) && !fail.includes(cell),
    );
    // If no cell has outlived a service, then the whole grid was stopped and started.
    const restarted = SERVICES.filter((service) => this.#restarted.has(service) && members.size > fail.length);
    const events: Events = {
      fail,
      recover,
      scramble,
      draining,
      ...feedEvents(gridState, draining, this.#pendingItems.pending),
      ...actionEvents(gridState, draining, actionsOf(action?.request)),
      ...(restarted.length > 0 && { restarted }),
    };
    const ticks = planTicks(journalState, this.#links, {
      events,
      joining,
      previousReports: this.#previousReports,
      // A second process for a cell is a duplicate only if the first is still alive, and a tick finds that out.
      forceWake: [...duplicates.keys(), ...this.#alarms.due(round), ...(refresh?.oneCellOfEachShard ?? [])],
      refreshed: refresh?.slice ?? [],
    });
    const attemptId = { epoch: journalState.epoch, round, attempt: attemptNumber };
    const plan = { attemptId, events, drainRequested, action, membershipChange, ticks };
    assertValidPlan(plan, journalState);
    assert(compareAttempts(attemptId, this.#latestAttemptId) > 0, "a coordinator's attempt ids only rise");
    this.#latestAttemptId = attemptId;
    return plan;
  }

  /**
   * Does what had to wait for the commit: sends rejections, answers submissions, and clears the pending changes. It must run
   * before the entry is applied, while the cells that failed in this round are still members.
   */
  committed({ plan, reports }: RoundAttempt): void {
    const { membershipChange, events } = plan;
    const context = this.#context;
    const { members } = context.journalState;
    // A process that was declared dead may still be running. The rejection prompts it to join again.
    const failed = membershipChange.fail.flatMap((cell) => {
      const incarnation = members.incarnationOf(cell);
      return incarnation === undefined ? [] : [[cell, incarnation] as const];
    });
    context.reject(failed, 'suspected');
    context.reject(membershipChange.duplicates, 'duplicate');
    context.pendingMembership.committed(membershipChange);
    for (const { reply, result } of this.#pendingItems.committed(events.feed ?? [])) {
      context.effects.push({ type: 'replyToSubmit', reply, result });
    }
    for (const service of members.size > membershipChange.fail.length ? (events.restarted ?? []) : SERVICES)
      this.#restarted.delete(service);

    if (this.#isRefreshing || !this.#previousReports) this.#refresh.done();
    this.#previousReports = reports;
    reports.forEach(({ wakeAt }, cell) => this.#alarms.set(cell, wakeAt));
  }

  /** Acknowledges the requests that an entry has carried out. It must run after the entry is applied. */
  applied(entry: JournalEntry, attempt: RoundAttempt | null): void {
    const requests = this.#pendingRequests;
    const done = entry.type === 'pace' ? requests.next : (attempt?.plan.action ?? null);
    const receipt = this.#context.journalState.receiptFor(entry);
    this.#acknowledge(requests.take(done, attempt?.plan.drainRequested ?? false), receipt);
  }

  /** A run can finish before a drain's first round, if the floor is already empty. That drain is done too. */
  finished(): void {
    const { round } = this.#context.journalState.gridState;
    this.#acknowledge(this.#pendingRequests.take(null, true), { round, removed: 0 });
  }

  #acknowledge(requests: readonly PendingRequest[], receipt: Receipt): void {
    for (const { acknowledge } of requests)
      if (acknowledge) this.#context.effects.push({ type: 'acknowledge', acknowledge, receipt });
  }
}
