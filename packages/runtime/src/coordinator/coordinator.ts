/**
 * The coordinator as a state machine. It starts rounds, detects deaths and commits each round to the journal. It makes
 * no traffic decisions.
 *
 * It begins by committing a takeover entry. Each round then passes through these phases:
 *
 *     betweenRounds     waits until the next round is due, and commits any change of pace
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
import { DEFAULT_PACE } from '../journal/pace.ts';
import { messagesIn } from '../wire/batch.ts';
import type { Message } from '../wire/messages.ts';
import { assertEntryFollows } from './assertions.ts';
import { CellDiscovery } from './cell-discovery.ts';
import { recordMessage, rejectIncompatible } from './cell-messages.ts';
import { Commit } from './commit.ts';
import { CoordinatorContext } from './context.ts';
import type { Counters } from './counters.ts';
import type { AttemptFailure, CoordinatorEffect, CoordinatorEvent } from './events.ts';
import { Watchdog } from './failure-detection/watchdog.ts';
import { FencingCheck, isStuck } from './fencing-check.ts';
import { KeepAlive } from './keep-alive.ts';
import type { Phase } from './phase.ts';
import { RoundAttempt } from './round-attempt.ts';
import { RoundPlanner } from './round-planner.ts';
import { isFinished, isGridStarting, paceAllowsAtMs, startupWaitEndsAtMs } from './round-start.ts';
import { RunSchedule } from './stop-and-fault-schedule.ts';
import { KEEP_ALIVE_INTERVAL_MS, type Timing } from './timing.ts';

/** How a launcher resumes a stored run. It holds for every coordinator that takes over before the next round commits. */
export interface Resumption {
  readonly afterRound: number;
  /** The policy to go on under, if the user named one. */
  readonly policy?: string;
}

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
  readonly resumption?: Resumption;
  /** Whether another process has been the coordinator since this one last was. */
  readonly replacesAnother?: boolean;
}

export class Coordinator {
  readonly #options: CoordinatorOptions;
  readonly #context: CoordinatorContext;
  readonly #schedule: RunSchedule;
  readonly #planner: RoundPlanner;
  readonly #keepAlive: KeepAlive;
  #phase: Phase = { name: 'idle' };
  /** True until this coordinator has committed its first round. */
  #justTookOver = true;
  #roundStartedAtMs = -Infinity;

  constructor(options: CoordinatorOptions) {
    this.#options = options;
    this.#context = new CoordinatorContext(options.journalState, options.timing);
    this.#schedule = new RunSchedule(options.journalState, options.stopCondition);
    this.#planner = new RoundPlanner(this.#context, this.#schedule);
    this.#keepAlive = new KeepAlive(this.#context);
  }

  handle(event: CoordinatorEvent, nowMs: number): CoordinatorEffect[] {
    const context = this.#context;
    context.nowMs = nowMs;
    context.effects = [];
    switch (event.type) {
      case 'start':
        assert(this.#phase.name === 'idle', 'a running coordinator is not started again');
        this.#takeOver();
        break;
      case 'reconnected':
        if (event.isNewServer) this.#planner.serviceRestarted('nats');
        context.gracePeriod.start(nowMs, context.timing.reconnectWithinMs);
        this.#handleInPhase(event);
        break;
      case 'message':
        this.#onMessages(messagesIn(event.message));
        break;
      case 'incompatible':
      case 'malformed':
        this.#options.counters.countMalformed();
        if (event.type === 'incompatible') rejectIncompatible(context, event);
        break;
      case 'request':
        this.#planner.request(event);
        if (this.#phase.name === 'betweenRounds') this.#startRoundWhenDue();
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

  /** Once the takeover entry has committed, every other coordinator is fenced. */
  #takeOver(): void {
    const { journalState, gracePeriod, timing, nowMs } = this.#context;
    const { gridState, epoch } = journalState;
    const { incarnation, resumption, replacesAnother } = this.#options;
    if (gridState.round > 0) gracePeriod.start(nowMs, timing.takeoverWaitMs);
    if (replacesAnother) this.#planner.serviceRestarted('coordinator');
    const isResuming = resumption?.afterRound === gridState.round;
    if (isResuming && resumption.policy && resumption.policy !== gridState.policy.name)
      this.#planner.request({ request: { command: 'policy', policy: resumption.policy } });
    this.#startCommit({
      type: 'takeover',
      writer: incarnation,
      epoch: epoch + 1,
      ...(isResuming && { pace: DEFAULT_PACE }),
    });
  }

  #onMessages(messages: readonly Message[]): void {
    const [phase, { counters }] = [this.#phase, this.#options];
    let recorded = 0;
    for (const message of messages) if (recordMessage(this.#context, phase, counters, message)) recorded++;
    counters.dropped += messages.length - recorded;
    if (recorded === 0) return;
    if (phase.name === 'betweenRounds') this.#startRoundWhenDue();
    else if (phase.name === 'attempting') this.#commitRoundIfComplete(phase.attempt, phase.watchdog);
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
    const paceEntry = this.#planner.paceEntry(this.#options.incarnation);
    if (paceEntry) return this.#startCommit(paceEntry);

    const awaitsCells = !this.#options.hasLauncher && isGridStarting(context, schedule);
    const pacedAtMs = this.#planner.hasRequests ? -Infinity : paceAllowsAtMs(context, this.#roundStartedAtMs);
    const dueAtMs = Math.max(pacedAtMs, awaitsCells ? startupWaitEndsAtMs(context) : -Infinity);
    if (dueAtMs > context.nowMs) return this.#waitUntil(dueAtMs);

    this.#roundStartedAtMs = context.nowMs;
    this.#keepAlive.roundStarts();
    const expectsMembershipChange = this.#justTookOver || schedule.hasFaults;
    if (expectsMembershipChange && this.#options.hasLauncher) {
      this.#phase = { name: 'awaitingLauncher' };
      context.effects.push({ type: 'awaitLauncher', round: schedule.round });
    } else if (expectsMembershipChange || (this.#planner.isRefreshStarting && schedule.hasOverdueRecovery)) {
      // A cell that halted itself for a planned fault sends no `hello`, so only a probe can bring it back.
      this.#discoverCells();
    } else {
      this.#startAttempt(1);
    }
  }

  #waitUntil(dueAtMs: number): void {
    this.#phase = { name: 'betweenRounds' };
    this.#keepAlive.betweenRounds();
    this.#context.setTimer(Math.min(dueAtMs - this.#context.nowMs, KEEP_ALIVE_INTERVAL_MS));
  }

  /** Probes the cells that are not members, or all cells after a takeover. The round that follows is a full sync. */
  #discoverCells(): void {
    const { gridState, members } = this.#context.journalState;
    const cells = [...gridState.scenario.floor.cells.keys()].filter((cell) => this.#justTookOver || !members.has(cell));
    this.#planner.forceFullSync();
    if (cells.length === 0) return this.#startAttempt(1);
    const waitForAll = this.#schedule.round === 1 || this.#schedule.hasFaults;
    const discovery = new CellDiscovery(this.#context, cells, waitForAll);
    if (discovery.isFinished) this.#startAttempt(1);
    else this.#phase = { name: 'discovering', discovery };
  }

  #startAttempt(attemptNumber: number): void {
    const context = this.#context;
    const attempt = new RoundAttempt(this.#planner.plan(attemptNumber));
    context.send(attempt.tickMessages());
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
    this.#startCommit(attempt.toJournalEntry(this.#options.incarnation, this.#context.journalState.outboxes), attempt);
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
    this.#planner.applied(entry, attempt);
    const checkpointDue = journalState.gridState.round - journalState.checkpointRound >= timing.checkpointEveryRounds;
    if (checkpointDue) this.#startCommit(journalState.nextCompactionEntry(this.#options.incarnation));
    else this.#startRoundWhenDue();
  }
}
