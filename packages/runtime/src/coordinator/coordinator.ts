/**
 * The coordinator as a state machine. It starts rounds, detects deaths and commits each round to the journal. It makes
 * no traffic decisions.
 *
 * It begins by committing a takeover entry. Each round then passes through these phases:
 *
 *     betweenRounds     waits until the next round is due
 *     awaitingLauncher  waits for the launcher to inject the scenario's faults    (only some rounds)
 *     discovering       probes for processes that can join: CellDiscovery         (only some rounds)
 *     attempting        sends ticks and collects reports: RoundAttempt. If the Watchdog finds a dead cell or a
 *                       lost message, a new attempt starts
 *     checkingFencing   reads the journal, and pauses: FencingCheck                (only in a stuck round)
 *     committing        appends the round's entry to the journal: Commit
 */
import { assert } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Events, StopCondition } from '@cellflow/history';
import { PendingItems } from '../ingress/pending-items.ts';
import type { JournalEntry } from '../journal/entries.ts';
import type { JournalState } from '../journal/journal-state.ts';
import { compareAttempts, NO_ATTEMPT } from '../wire/attempt-id.ts';
import type { CoordinatorRequest } from '../wire/control.ts';
import { isKind, type Message, type Report } from '../wire/messages.ts';
import { assertEntryFollows, assertValidPlan } from './assertions.ts';
import { CellDiscovery } from './cell-discovery.ts';
import { Commit } from './commit.ts';
import { CoordinatorContext } from './context.ts';
import type { Counters } from './counters.ts';
import type { AttemptFailure, CoordinatorEffect, CoordinatorEvent } from './events.ts';
import { Watchdog } from './failure-detection/watchdog.ts';
import { FencingCheck, STUCK_AFTER_ATTEMPTS } from './fencing-check.ts';
import { type Acknowledge, PendingRequests } from './pending-requests.ts';
import { type AttemptPlan, RoundAttempt } from './round-attempt.ts';
import { isFinished, isGridStarting, startupWaitEndsAtMs } from './round-start.ts';
import { RunSchedule } from './stop-and-fault-schedule.ts';
import { planTicks } from './tick-plan.ts';
import { scaledFullSyncIntervalMs, type Timing } from './timing.ts';

export interface CoordinatorOptions {
  readonly journalState: JournalState;
  /** Identifies this coordinator as the writer of its journal entries. */
  readonly incarnation: number;
  readonly stopCondition: StopCondition;
  readonly timing: Timing;
  /**
   * Whether a launcher injects the scenario's faults. If so, the coordinator waits for it before a round with faults.
   */
  readonly hasLauncher: boolean;
  readonly counters: Counters;
}

type Phase =
  /** `idle` is the phase before the start and after a stop. */
  | { readonly name: 'idle' | 'betweenRounds' | 'awaitingLauncher' }
  | { readonly name: 'discovering'; readonly discovery: CellDiscovery }
  | { readonly name: 'attempting'; readonly attempt: RoundAttempt; readonly watchdog: Watchdog }
  | { readonly name: 'checkingFencing'; readonly check: FencingCheck }
  /** `attempt` is null if the entry is not a round. */
  | { readonly name: 'committing'; readonly commit: Commit; readonly attempt: RoundAttempt | null };

export class Coordinator {
  readonly #options: CoordinatorOptions;
  readonly #context: CoordinatorContext;
  readonly #schedule: RunSchedule;
  readonly #pendingItems: PendingItems;
  readonly #pendingRequests: PendingRequests;
  #phase: Phase = { name: 'idle' };
  #latestAttemptId = NO_ATTEMPT;
  /** The reports of the latest committed round. Null if the next round must be a full sync. */
  #previousReports: ReadonlyMap<CellId, Report> | null = null;
  /** True until this coordinator has committed its first round. */
  #justTookOver = true;
  #roundStartedAtMs = -Infinity;
  #fullSyncDueAtMs = 0;

  constructor(options: CoordinatorOptions) {
    this.#options = options;
    this.#context = new CoordinatorContext(options.journalState, options.timing);
    this.#schedule = new RunSchedule(options.journalState, options.stopCondition);
    this.#pendingItems = new PendingItems(options.journalState);
    this.#pendingRequests = new PendingRequests(options.journalState);
  }

  handle(event: CoordinatorEvent, nowMs: number): CoordinatorEffect[] {
    const context = this.#context;
    context.nowMs = nowMs;
    context.effects = [];
    switch (event.type) {
      case 'start':
        assert(this.#phase.name === 'idle', 'a running coordinator is not started again');
        if (context.journalState.gridState.round > 0) context.gracePeriod.start(nowMs, context.timing.takeoverWaitMs);
        // Once this entry has committed, every other coordinator is fenced.
        this.#startCommit({
          type: 'takeover',
          writer: this.#options.incarnation,
          epoch: context.journalState.epoch + 1,
        });
        break;
      case 'reconnected':
        context.gracePeriod.start(nowMs, context.timing.reconnectWithinMs);
        this.#handleInPhase(event);
        break;
      case 'message':
        if (!this.#onMessage(event.message)) this.#options.counters.dropped++;
        break;
      case 'incompatible':
      case 'malformed':
        this.#options.counters.dropped++;
        if (event.type === 'incompatible' && isKind(event.message, 'hello')) {
          context.reject(event.message.from, event.message.body.incarnation, event.mismatch);
        }
        break;
      case 'request':
        this.#onRequest(event.request, event.acknowledge);
        break;
      case 'submit': {
        const { result, isDeferred } = this.#pendingItems.submit(event.body, event.reply, this.#schedule.draining);
        if (!isDeferred) context.effects.push({ type: 'replyToSubmit', reply: event.reply, result });
        break;
      }
      case 'launcherReady':
        assert(this.#phase.name === 'awaitingLauncher', "the launcher's answer arrives only while it is awaited");
        this.#discoverCells();
        break;
      case 'appendResult':
      case 'readResult':
        assert(
          this.#phase.name === 'committing' || this.#phase.name === 'checkingFencing',
          'a result from the journal arrives only while committing or checking for fencing',
        );
        this.#handleInPhase(event);
        break;
      case 'timer':
      case 'probeResults':
        this.#handleInPhase(event);
    }
    return context.effects;
  }

  #isCell(id: number): boolean {
    return id >= 0 && id < this.#context.journalState.gridState.scenario.floor.cells.length;
  }

  #onRequest(request: CoordinatorRequest, acknowledge: Acknowledge | undefined): void {
    switch (request.command) {
      case 'drain':
        this.#schedule.requestDrain();
        return this.#pendingRequests.add('drain', acknowledge);
      case 'scramble':
        return this.#pendingRequests.add(request.cells, acknowledge);
      case 'dropped':
        this.#options.counters.dropped++;
        break;
      case 'status':
      case 'metrics':
    }
    if (acknowledge) this.#acknowledge([acknowledge]);
  }

  #acknowledge(acknowledgements: readonly Acknowledge[]): void {
    for (const acknowledge of acknowledgements) this.#context.effects.push({ type: 'acknowledge', acknowledge });
  }

  /** Returns false if the message must be dropped. */
  #onMessage(message: Message): boolean {
    const phase = this.#phase;
    const { gracePeriod, pendingMembership, nowMs } = this.#context;
    const { from } = message;
    if (!this.#isCell(from)) return false;
    if (isKind(message, 'hello')) {
      gracePeriod.cellSeen(from, nowMs);
      pendingMembership.requestJoin(from, message.body.incarnation, nowMs);
      if (phase.name === 'betweenRounds') this.#startRoundWhenDue();
      return true;
    }
    if (phase.name !== 'attempting' || !isKind(message, 'report')) return false;
    if (!phase.attempt.addReport(message, from, message.body)) return false;
    this.#options.counters.countDropsAtCell(from, message.body);
    gracePeriod.cellSeen(from, nowMs);
    phase.watchdog.reportReceived(from);
    this.#commitRoundIfComplete(phase.attempt, phase.watchdog);
    return true;
  }

  /** Passes the event to the current phase, and moves to the next phase if that one has ended. */
  #handleInPhase(event: CoordinatorEvent): void {
    const phase = this.#phase;
    switch (phase.name) {
      case 'betweenRounds':
        if (event.type === 'timer') this.#startRoundWhenDue();
        break;
      case 'discovering':
        if (phase.discovery.handle(event)) this.#startAttempt(1);
        break;
      case 'attempting': {
        const failure = phase.watchdog.handle(event);
        if (failure) this.#retryRound(phase.attempt, failure);
        break;
      }
      case 'checkingFencing': {
        const outcome = phase.check.handle(event);
        if (outcome === 'fenced') this.#stop('fenced');
        else if (outcome === 'retry') this.#startAttempt(phase.check.failedAttempts + 1);
        break;
      }
      case 'committing': {
        const outcome = phase.commit.handle(event);
        if (outcome === 'committed') this.#onEntryCommitted(phase.commit, phase.attempt);
        else if (outcome === 'fenced') this.#stop('fenced');
        else this.#context.effects.push(...outcome);
        break;
      }
      case 'idle':
      case 'awaitingLauncher':
    }
  }

  #stop(reason: 'finished' | 'fenced'): void {
    this.#phase = { name: 'idle' };
    if (reason === 'finished') this.#acknowledge(this.#pendingRequests.finished());
    this.#context.effects.push({ type: 'stop', reason });
  }

  /** Stops if the run is finished. Otherwise starts the next round, or sets the timer for when it is due. */
  #startRoundWhenDue(): void {
    const context = this.#context;
    const schedule = this.#schedule;
    if (isFinished(context, schedule, this.#justTookOver)) return this.#stop('finished');

    const awaitsCells = !this.#options.hasLauncher && isGridStarting(context, schedule);
    const dueAtMs = awaitsCells ? startupWaitEndsAtMs(context) : this.#roundStartedAtMs + context.timing.periodMs;
    if (dueAtMs > context.nowMs) {
      this.#phase = { name: 'betweenRounds' };
      return context.setTimer(dueAtMs - context.nowMs);
    }

    this.#roundStartedAtMs = context.nowMs;
    const expectsMembershipChange = this.#justTookOver || schedule.hasFaults;
    if (expectsMembershipChange && this.#options.hasLauncher) {
      this.#phase = { name: 'awaitingLauncher' };
      context.effects.push({ type: 'awaitLauncher', round: schedule.round });
    } else if (expectsMembershipChange || (context.nowMs >= this.#fullSyncDueAtMs && schedule.hasOverdueRecovery)) {
      // A cell that halted itself for a planned fault sends no `hello`, so only a probe can bring it back.
      this.#discoverCells();
    } else {
      this.#startAttempt(1);
    }
  }

  /** Probes the cells that are not members, or all cells after a takeover. The round that follows is a full sync. */
  #discoverCells(): void {
    const { gridState, members } = this.#context.journalState;
    const cells = [...gridState.scenario.floor.cells.keys()].filter((cell) => this.#justTookOver || !members.has(cell));
    this.#previousReports = null;
    if (cells.length === 0) return this.#startAttempt(1);
    const waitForAll = this.#schedule.round === 1 || this.#schedule.hasFaults;
    this.#phase = { name: 'discovering', discovery: new CellDiscovery(this.#context, cells, waitForAll) };
  }

  #startAttempt(attemptNumber: number): void {
    const context = this.#context;
    if (context.nowMs >= this.#fullSyncDueAtMs) this.#previousReports = null;
    const plan = this.#planAttempt(attemptNumber);
    assertValidPlan(plan, context.journalState);
    assert(compareAttempts(plan.attemptId, this.#latestAttemptId) > 0, "a coordinator's attempt ids only rise");
    this.#latestAttemptId = plan.attemptId;

    const attempt = new RoundAttempt(plan);
    for (const message of attempt.tickMessages()) context.effects.push({ type: 'send', message });
    const watchdog = new Watchdog(context, attempt);
    this.#phase = { name: 'attempting', attempt, watchdog };
    // If every cell is asleep or down, there are no reports to wait for.
    this.#commitRoundIfComplete(attempt, watchdog);
  }

  #planAttempt(attemptNumber: number): AttemptPlan {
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
    return { attemptId, events, drainRequested, membershipChange, ticks };
  }

  #retryRound(attempt: RoundAttempt, failure: AttemptFailure): void {
    const { attemptId } = attempt.plan;
    const isStuck = failure === 'messageLost' && attemptId.attempt >= STUCK_AFTER_ATTEMPTS;
    const late = attempt.lateCells().map(({ cell }) => cell);
    this.#options.counters.retries++;
    this.#context.effects.push({ type: 'attemptFailed', attemptId, failure, late });
    if (isStuck) this.#phase = { name: 'checkingFencing', check: new FencingCheck(this.#context, attemptId.attempt) };
    else this.#startAttempt(attemptId.attempt + 1);
  }

  #commitRoundIfComplete(attempt: RoundAttempt, watchdog: Watchdog): void {
    if (!attempt.complete) return;
    watchdog.attemptCompleted();
    this.#startCommit(attempt.toJournalEntry(this.#options.incarnation, this.#context.journalState.published), attempt);
  }

  #startCommit(entry: JournalEntry, attempt: RoundAttempt | null = null): void {
    const commit = new Commit(entry, this.#context.journalState.sequence);
    this.#phase = { name: 'committing', commit, attempt };
    this.#context.effects.push(commit.append());
  }

  #onEntryCommitted({ entry, sequence }: Commit, attempt: RoundAttempt | null): void {
    const { journalState, timing, effects, nowMs } = this.#context;
    assertEntryFollows(entry, journalState);
    if (attempt) this.#onRoundCommitted(attempt);
    journalState.apply(entry, sequence);
    effects.push({ type: 'committed', entry, tookMs: nowMs - this.#roundStartedAtMs });
    const checkpointDue = journalState.gridState.round - journalState.checkpointRound >= timing.checkpointEveryRounds;
    if (checkpointDue) this.#startCommit(journalState.nextCompactionEntry(this.#options.incarnation));
    else this.#startRoundWhenDue();
  }

  /**
   * Does what had to wait for the commit: sends rejections and replies, and clears the pending changes. It must run
   * before the entry is applied, while the cells that failed in this round are still members.
   */
  #onRoundCommitted({ plan, reports }: RoundAttempt): void {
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
    this.#justTookOver = false;
  }
}
