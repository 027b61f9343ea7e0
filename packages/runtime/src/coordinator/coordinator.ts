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
import type { StopCondition } from '@cellflow/history';
import type { JournalEntry } from '../journal/entries.ts';
import type { JournalState } from '../journal/journal-state.ts';
import { isKind, type Message } from '../wire/messages.ts';
import { assertEntryFollows } from './assertions.ts';
import { CellDiscovery } from './cell-discovery.ts';
import { Commit } from './commit.ts';
import { CoordinatorContext } from './context.ts';
import type { Counters } from './counters.ts';
import type { AttemptFailure, CoordinatorEffect, CoordinatorEvent } from './events.ts';
import { Watchdog } from './failure-detection/watchdog.ts';
import { FencingCheck, isStuck } from './fencing-check.ts';
import { RoundAttempt } from './round-attempt.ts';
import { RoundPlanner } from './round-planner.ts';
import { isFinished, isGridStarting, startupWaitEndsAtMs } from './round-start.ts';
import { RunSchedule } from './stop-and-fault-schedule.ts';
import type { Timing } from './timing.ts';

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
  readonly #planner: RoundPlanner;
  #phase: Phase = { name: 'idle' };
  /** True until this coordinator has committed its first round. */
  #justTookOver = true;
  #roundStartedAtMs = -Infinity;

  constructor(options: CoordinatorOptions) {
    this.#options = options;
    this.#context = new CoordinatorContext(options.journalState, options.timing);
    this.#schedule = new RunSchedule(options.journalState, options.stopCondition);
    this.#planner = new RoundPlanner(this.#context, this.#schedule);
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
        if (event.request.command === 'dropped') this.#options.counters.dropped++;
        this.#planner.request(event);
        break;
      case 'submit':
        this.#planner.submit(event);
        break;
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
    if (reason === 'finished') this.#planner.finished();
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
    } else if (expectsMembershipChange || (this.#planner.isFullSyncDue && schedule.hasOverdueRecovery)) {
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
    this.#planner.forceFullSync();
    if (cells.length === 0) return this.#startAttempt(1);
    const waitForAll = this.#schedule.round === 1 || this.#schedule.hasFaults;
    this.#phase = { name: 'discovering', discovery: new CellDiscovery(this.#context, cells, waitForAll) };
  }

  #startAttempt(attemptNumber: number): void {
    const context = this.#context;
    const attempt = new RoundAttempt(this.#planner.plan(attemptNumber));
    for (const message of attempt.tickMessages()) context.effects.push({ type: 'send', message });
    const watchdog = new Watchdog(context, attempt);
    this.#phase = { name: 'attempting', attempt, watchdog };
    // If every cell is asleep or down, there are no reports to wait for.
    this.#commitRoundIfComplete(attempt, watchdog);
  }

  #retryRound(attempt: RoundAttempt, failure: AttemptFailure): void {
    const { attemptId } = attempt.plan;
    const late = attempt.lateCells().map(({ cell }) => cell);
    this.#options.counters.retries++;
    this.#context.effects.push({ type: 'attemptFailed', attemptId, failure, late });
    if (isStuck(attemptId, failure))
      this.#phase = { name: 'checkingFencing', check: new FencingCheck(this.#context, attemptId.attempt) };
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
    if (attempt) {
      this.#planner.committed(attempt);
      this.#justTookOver = false;
    }
    journalState.apply(entry, sequence);
    effects.push({ type: 'committed', entry, tookMs: nowMs - this.#roundStartedAtMs });
    const checkpointDue = journalState.gridState.round - journalState.checkpointRound >= timing.checkpointEveryRounds;
    if (checkpointDue) this.#startCommit(journalState.nextCompactionEntry(this.#options.incarnation));
    else this.#startRoundWhenDue();
  }
}
