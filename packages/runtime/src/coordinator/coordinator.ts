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
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';
import { type AttemptFailure, Watchdog } from './failure-detection/watchdog.ts';
import { type AttemptPlan, RoundAttempt } from './round-attempt.ts';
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
  /** `attempt` is null if the entry is not a round. */
  | { readonly name: 'committing'; readonly commit: Commit; readonly attempt: RoundAttempt | null };

/** If a round has had this many attempts and the latest lost a message, the coordinator checks whether it is fenced. */
const ATTEMPTS_BEFORE_FENCING_CHECK = 4;

export class Coordinator {
  readonly #options: CoordinatorOptions;
  readonly #context: CoordinatorContext;
  readonly #schedule: RunSchedule;
  readonly #pendingItems: PendingItems;
  readonly #pendingScrambles = new Set<CellId>();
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
  }

  handle(event: CoordinatorEvent, nowMs: number): CoordinatorEffect[] {
    const context = this.#context;
    context.nowMs = nowMs;
    context.effects = [];
    switch (event.type) {
      case 'start':
        assert(this.#phase.name === 'idle', 'a running coordinator is not started again');
        if (context.journalState.gridState.round > 0) context.gracePeriod.start(nowMs, context.timing.suspectAfterMs);
        this.#takeOver();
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
        this.#onRequest(event.request);
        break;
      case 'submit': {
        // Without an immediate result, the reply is sent when the round that holds the item commits.
        const result = this.#pendingItems.submit(event.body, event.reply, this.#schedule.draining);
        if (result) context.effects.push({ type: 'replyToSubmit', reply: event.reply, result });
        break;
      }
      case 'launcherReady':
        assert(this.#phase.name === 'awaitingLauncher', "the launcher's answer arrives only while it is awaited");
        this.#discoverCells();
        break;
      case 'appendResult':
      case 'readResult':
        assert(this.#phase.name === 'committing', 'a result from the journal arrives only while committing');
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

  #onRequest(request: CoordinatorRequest): void {
    if (request.command === 'drain') this.#schedule.requestDrain();
    if (request.command === 'dropped') this.#options.counters.dropped++;
    if (request.command === 'scramble') {
      for (const cell of request.cells) if (this.#isCell(cell)) this.#pendingScrambles.add(cell);
    }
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
    this.#commitRoundIfComplete(phase.attempt);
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
      case 'committing': {
        const outcome = phase.commit.handle(event);
        if (outcome === 'committed') this.#onEntryCommitted(phase.commit.entry, phase.attempt);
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
    this.#context.effects.push({ type: 'stop', reason });
  }

  /** Stops if the run is finished. Otherwise starts the next round, or sets the timer for when it is due. */
  #startRoundWhenDue(): void {
    const context = this.#context;
    const schedule = this.#schedule;
    if (this.#isFinished()) return this.#stop('finished');

    const dueAtMs = this.#nextRoundDueAtMs();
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

  #isFinished(): boolean {
    const { journalState, pendingMembership } = this.#context;
    const { stopCondition, round } = this.#schedule;
    // A drain ends when no entity has a route. After a restart, that may be so only because cells have yet to rejoin.
    const cellsMayRejoin =
      pendingMembership.hasJoiningCells || (this.#justTookOver && journalState.members.size === 0 && round > 1);
    return journalState.gridState.reached(stopCondition) && !(stopCondition.drain && cellsMayRejoin);
  }

  #nextRoundDueAtMs(): number {
    const { pendingMembership, timing, nowMs } = this.#context;
    if (!this.#isGridStarting()) return this.#roundStartedAtMs + timing.periodMs;
    // The wait for missing cells restarts whenever one arrives, and does not run out until at least one has.
    return (pendingMembership.hasJoiningCells ? pendingMembership.latestJoinRequestMs : nowMs) + timing.startAfterMs;
  }

  /**
   * Whether no cell is a member yet and some expected cell has not asked to join. It is then worth waiting, because
   * traffic on a partly started grid would take needless detours.
   */
  #isGridStarting(): boolean {
    const { journalState, pendingMembership } = this.#context;
    const schedule = this.#schedule;
    if (this.#options.hasLauncher || journalState.members.size > 0) return false;
    if (schedule.round > 1 && schedule.hasFaults) return false;
    return journalState.gridState.scenario.floor.cells.some(
      (_, cell) => !pendingMembership.hasJoinRequest(cell) && schedule.expectsAlive(cell),
    );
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
    this.#phase = { name: 'attempting', attempt, watchdog: new Watchdog(context, attempt) };
    // If every cell is asleep or down, there are no reports to wait for.
    this.#commitRoundIfComplete(attempt);
  }

  #planAttempt(attemptNumber: number): AttemptPlan {
    const { journalState, pendingMembership } = this.#context;
    const { round, draining } = this.#schedule;
    const membershipChange = pendingMembership.nextChange();
    const { fail, recover, joining, duplicates } = membershipChange;
    const scramble = [...this.#pendingScrambles]
      .filter((cell) => journalState.members.has(cell) && !fail.includes(cell))
      .sort((a, b) => a - b);
    const feed = this.#pendingItems.pending;
    const events: Events = { fail, recover, scramble, draining, ...(feed.length > 0 && { feed }) };
    const ticks = planTicks(journalState, {
      events,
      joining,
      previousReports: this.#previousReports,
      // A second process for a cell is a duplicate only if the first is still alive, and a tick finds that out.
      forceWake: duplicates.keys(),
    });
    return { attemptId: { epoch: journalState.epoch, round, attempt: attemptNumber }, events, membershipChange, ticks };
  }

  #retryRound({ plan: { attemptId } }: RoundAttempt, failure: AttemptFailure): void {
    this.#options.counters.retries++;
    // Cells that answer probes but never report may be following a newer coordinator. Only an append can reveal that.
    if (failure === 'messageLost' && attemptId.attempt >= ATTEMPTS_BEFORE_FENCING_CHECK) this.#takeOver();
    else this.#startAttempt(attemptId.attempt + 1);
  }

  /** Starts a new epoch. Once the entry has committed, every other coordinator is fenced. */
  #takeOver(): void {
    const epoch = this.#context.journalState.epoch + 1;
    this.#startCommit({ type: 'takeover', writer: this.#options.incarnation, epoch });
  }

  #commitRoundIfComplete(attempt: RoundAttempt): void {
    if (attempt.complete) this.#startCommit(attempt.toJournalEntry(this.#options.incarnation), attempt);
  }

  #startCommit(entry: JournalEntry, attempt: RoundAttempt | null = null): void {
    const commit = new Commit(entry, this.#context.journalState.sequence);
    this.#phase = { name: 'committing', commit, attempt };
    this.#context.effects.push(commit.append());
  }

  #onEntryCommitted(entry: JournalEntry, attempt: RoundAttempt | null): void {
    const { journalState, timing, effects, nowMs } = this.#context;
    assertEntryFollows(entry, journalState);
    if (attempt) this.#onRoundCommitted(attempt);
    journalState.apply(entry, journalState.sequence + 1);
    effects.push({ type: 'committed', entry, tookMs: nowMs - this.#roundStartedAtMs });
    const checkpointDue = journalState.gridState.round - journalState.checkpointRound >= timing.checkpointEveryRounds;
    if (checkpointDue) this.#startCommit(journalState.nextCompactionEntry(this.#options.incarnation));
    else this.#startRoundWhenDue();
  }

  /**
   * Does what had to wait for the commit: sends rejections and replies, and clears the pending changes. It must run
   * before the entry is applied, while the cells that failed in this round are still members.
   */
  #onRoundCommitted({ plan: { membershipChange, events }, reports }: RoundAttempt): void {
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
    for (const cell of this.#pendingScrambles) {
      if (events.scramble.includes(cell) || !members.has(cell)) this.#pendingScrambles.delete(cell);
    }

    const wasFullSync = !this.#previousReports;
    if (wasFullSync) {
      const cellCount = gridState.scenario.floor.cells.length;
      this.#fullSyncDueAtMs = context.nowMs + scaledFullSyncIntervalMs(context.timing, cellCount);
    }
    this.#previousReports = reports;
    this.#justTookOver = false;
  }
}
