/**
 * The coordinator as a state machine. It ticks rounds, notices deaths and journals; it decides no traffic.
 *
 *     writing ──▶ resting ──▶ (preparing ──▶ mustering) ──▶ trying ──▶ writing
 *                                                            └──┘ again, without the dead
 */
import type { CellId } from '@cellflow/geometry';
import type { Events, StopCondition } from '@cellflow/history';
import { PendingItems } from '../ingress/pending-items.ts';
import type { JournalEntry } from '../journal/entries.ts';
import type { JournalState } from '../journal/journal-state.ts';
import type { CoordinatorRequest } from '../wire/control.ts';
import { isKind, type Message, type Report } from '../wire/messages.ts';
import { Commit } from './commit.ts';
import { CoordinatorContext } from './context.ts';
import type { Counters } from './counters.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';
import { JoinProbe } from './join-probe.ts';
import { RoundAttempt } from './round-attempt.ts';
import { RunSchedule } from './run-schedule.ts';
import { ticksFor } from './tick-plan.ts';
import { fullSyncPauseMs, type Timing } from './timing.ts';
import { Watchdog } from './watchdog.ts';

export interface CoordinatorOptions {
  readonly journalState: JournalState;
  readonly incarnation: number;
  readonly stopCondition: StopCondition;
  readonly timing: Timing;
  /** A launcher carries out the scenario's faults, and must be waited for. */
  readonly launched: boolean;
  readonly counters: Counters;
}

type Phase =
  | { readonly name: 'idle' | 'resting' | 'preparing' }
  | { readonly name: 'discovering'; readonly joinProbe: JoinProbe }
  | { readonly name: 'attempting'; readonly roundAttempt: RoundAttempt; readonly watchdog: Watchdog }
  | { readonly name: 'writing'; readonly commit: Commit; readonly roundAttempt: RoundAttempt | null };

const TRIES_BEFORE_DOUBT = 4;

export class Coordinator {
  readonly #options: CoordinatorOptions;
  readonly #context: CoordinatorContext;
  readonly #schedule: RunSchedule;
  readonly #pendingItems: PendingItems;
  readonly #scrambles = new Set<CellId>();
  #phase: Phase = { name: 'idle' };
  /** The reports of the latest round; null if the next must be a roll call. */
  #previous: ReadonlyMap<CellId, Report> | null = null;
  #justTookOver = true;
  #roundBeganMs = -Infinity;
  #fullSyncDueMs = 0;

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
        if (context.journalState.gridState.round > 0) context.startGracePeriod(context.timing.suspectAfterMs);
        this.#takeOver();
        break;
      case 'reconnected':
        context.startGracePeriod(context.timing.reconnectWithinMs);
        this.#proceed(event);
        break;
      case 'message':
        if (!this.#receive(event.message)) this.#options.counters.dropped++;
        break;
      case 'incompatible':
      case 'malformed':
        this.#options.counters.dropped++;
        if (event.type === 'incompatible' && isKind(event.message, 'hello')) {
          context.reject(event.message.from, event.message.body.incarnation, event.differs);
        }
        break;
      case 'request':
        this.#serve(event.request);
        break;
      case 'offer': {
        const receipt = this.#pendingItems.offer(event.body, event.caller, this.#schedule.draining);
        if (receipt) context.effects.push({ type: 'answer', caller: event.caller, receipt });
        break;
      }
      default:
        this.#proceed(event);
    }
    return context.effects;
  }

  #isCell(id: number): boolean {
    return id >= 0 && id < this.#context.journalState.gridState.scenario.floor.cells.length;
  }

  #serve(request: CoordinatorRequest): void {
    if (request.command === 'drain') this.#schedule.drainNow();
    if (request.command === 'dropped') this.#options.counters.dropped++;
    if (request.command !== 'scramble') return;
    for (const cell of request.cells) if (this.#isCell(cell)) this.#scrambles.add(cell);
  }

  /** False if the message is dropped. */
  #receive(message: Message): boolean {
    const phase = this.#phase;
    const { from } = message;
    if (!this.#isCell(from)) return false;
    if (isKind(message, 'hello')) {
      this.#context.heardFrom(from);
      this.#context.pendingMembership.requestJoin(from, message.body.incarnation, this.#context.nowMs);
      if (phase.name === 'resting') this.#rest();
      return true;
    }
    if (phase.name !== 'attempting' || !isKind(message, 'report')) return false;
    if (!phase.roundAttempt.take(message, from, message.body)) return false;
    this.#options.counters.cellDropped(from, message.body);
    this.#context.heardFrom(from);
    phase.watchdog.reported(from);
    this.#commitIfComplete(phase.roundAttempt);
    return true;
  }

  #proceed(event: CoordinatorEvent): void {
    const phase = this.#phase;
    if (phase.name === 'resting' && event.type === 'alarm') this.#rest();
    if (phase.name === 'preparing' && event.type === 'prepared') this.#joinProbe();
    if (phase.name === 'discovering' && phase.joinProbe.handle(event)) this.#try(1);
    if (phase.name === 'attempting') {
      const failure = phase.watchdog.handle(event);
      if (failure) this.#retry(phase.roundAttempt, failure);
    }
    if (phase.name === 'writing') {
      const next = phase.commit.handle(event);
      if (next === 'committed') this.#landed(phase.commit.entry, phase.roundAttempt);
      else if (next === 'fenced') this.#stop('fenced');
      else this.#context.effects.push(...next);
    }
  }

  #stop(reason: 'finished' | 'fenced'): void {
    this.#phase = { name: 'idle' };
    this.#context.effects.push({ type: 'stop', reason });
  }

  /** Between rounds: stop, wait, or open the next. */
  #rest(): void {
    const [context, schedule] = [this.#context, this.#schedule];
    const { journalState, pendingMembership, timing, nowMs } = context;
    // After a restart the books may say that everything is stranded only because the cells have yet to rejoin.
    const mayRevive =
      pendingMembership.anyReturning || (this.#justTookOver && journalState.members.size === 0 && schedule.round > 1);
    if (journalState.gridState.reached(schedule.stopCondition) && !(schedule.stopCondition.drain && mayRevive))
      return this.#stop('finished');

    const notBeforeMs = this.#cellsAreStarting()
      ? (pendingMembership.anyReturning ? pendingMembership.latestJoinRequestMs : nowMs) + timing.startAfterMs
      : this.#roundBeganMs + timing.periodMs;
    if (notBeforeMs > nowMs) {
      this.#phase = { name: 'resting' };
      return context.alarm(notBeforeMs - nowMs);
    }

    this.#roundBeganMs = nowMs;
    const eventful = this.#justTookOver || schedule.hasFaults;
    if (eventful && this.#options.launched) {
      this.#phase = { name: 'preparing' };
      context.effects.push({ type: 'prepare', round: schedule.round });
    } else if (eventful || (nowMs >= this.#fullSyncDueMs && schedule.hasOverdueRecovery)) {
      // A cell that its scenario has halted says no hello, and comes back only through a muster.
      this.#joinProbe();
    } else {
      this.#try(1);
    }
  }

  /** With no cell alive, the whole grid is starting. Traffic on a part of it would take detours for nothing. */
  #cellsAreStarting(): boolean {
    const [{ journalState, pendingMembership }, schedule] = [this.#context, this.#schedule];
    if (this.#options.launched || journalState.members.size > 0 || (schedule.round > 1 && schedule.hasFaults))
      return false;
    return journalState.gridState.scenario.floor.cells.some(
      (_, cell) => !pendingMembership.hasJoinRequest(cell) && schedule.expects(cell),
    );
  }

  #joinProbe(): void {
    const { gridState, members } = this.#context.journalState;
    const cells = [...gridState.scenario.floor.cells.keys()].filter((cell) => this.#justTookOver || !members.has(cell));
    this.#previous = null;
    if (cells.length === 0) return this.#try(1);
    const thorough = this.#schedule.round === 1 || this.#schedule.hasFaults;
    this.#phase = { name: 'discovering', joinProbe: new JoinProbe(this.#context, cells, thorough) };
  }

  #try(attempt: number): void {
    const context = this.#context;
    const { journalState, pendingMembership } = context;
    const { round, draining } = this.#schedule;
    if (context.nowMs >= this.#fullSyncDueMs) this.#previous = null;
    const membershipChange = pendingMembership.membershipChange();
    const { fail, recover, joining, duplicates } = membershipChange;
    const scramble = [...this.#scrambles]
      .filter((cell) => journalState.members.has(cell) && !fail.includes(cell))
      .sort((a, b) => a - b);
    const feed = this.#pendingItems.pending;
    const events: Events = { fail, recover, scramble, draining, ...(feed.length > 0 && { feed }) };
    const ticks = ticksFor(journalState, { events, joining, previous: this.#previous, forceWake: duplicates.keys() });
    const roundAttempt = new RoundAttempt({
      attemptId: { epoch: journalState.epoch, round, attempt },
      events,
      membershipChange,
      ticks,
    });

    for (const message of roundAttempt.tickMessages()) context.effects.push({ type: 'send', message });
    this.#phase = { name: 'attempting', roundAttempt, watchdog: new Watchdog(context, roundAttempt) };
    this.#commitIfComplete(roundAttempt);
  }

  #retry({ plan: { attemptId } }: RoundAttempt, failure: 'death' | 'loss'): void {
    this.#options.counters.retries++;
    // Cells that answer and never report may be following a newer coordinator. Only an append can show that.
    if (failure === 'loss' && attemptId.attempt >= TRIES_BEFORE_DOUBT) this.#takeOver();
    else this.#try(attemptId.attempt + 1);
  }

  #takeOver(): void {
    this.#write({ type: 'takeover', writer: this.#options.incarnation, epoch: this.#context.journalState.epoch + 1 });
  }

  #commitIfComplete(roundAttempt: RoundAttempt): void {
    if (roundAttempt.complete) this.#write(roundAttempt.entry(this.#options.incarnation), roundAttempt);
  }

  #write(entry: JournalEntry, roundAttempt: RoundAttempt | null = null): void {
    const commit = new Commit(entry, this.#context.journalState.sequence);
    this.#phase = { name: 'writing', commit, roundAttempt };
    this.#context.effects.push(commit.append());
  }

  #landed(entry: JournalEntry, roundAttempt: RoundAttempt | null): void {
    const { journalState, timing, effects, nowMs } = this.#context;
    if (roundAttempt) this.#settle(roundAttempt);
    journalState.apply(entry, journalState.sequence + 1);
    effects.push({ type: 'committed', entry, tookMs: nowMs - this.#roundBeganMs });
    if (journalState.gridState.round - journalState.checkpointRound < timing.checkpointEveryRounds) this.#rest();
    else this.#write(journalState.nextCompactionEntry(this.#options.incarnation));
  }

  /** Does what had to wait until the round was certain. */
  #settle({ plan: { membershipChange, events }, reports }: RoundAttempt): void {
    const context = this.#context;
    const { members, gridState } = context.journalState;
    for (const cell of membershipChange.fail) {
      const member = members.get(cell);
      if (member) context.reject(cell, member.incarnation, 'suspected');
    }
    for (const [cell, incarnation] of membershipChange.duplicates) context.reject(cell, incarnation, 'duplicate');
    context.pendingMembership.committed(membershipChange);
    for (const answer of this.#pendingItems.committed(events.feed ?? []))
      context.effects.push({ type: 'answer', ...answer });
    for (const cell of this.#scrambles)
      if (events.scramble.includes(cell) || !members.has(cell)) this.#scrambles.delete(cell);

    if (!this.#previous)
      this.#fullSyncDueMs = context.nowMs + fullSyncPauseMs(context.timing, gridState.scenario.floor.cells.length);
    this.#previous = reports;
    this.#justTookOver = false;
  }
}
