/**
 * The coordinator as a state machine. It ticks rounds, notices deaths and journals; it decides no traffic.
 *
 *     writing ──▶ resting ──▶ (preparing ──▶ mustering) ──▶ trying ──▶ writing
 *                                                            └──┘ again, without the dead
 */
import type { CellId } from '@cellflow/geometry';
import type { Events, Goal } from '@cellflow/history';
import { Intake } from '../ingress/pending-items.ts';
import type { Entry } from '../journal/entries.ts';
import type { Books } from '../journal/journal-state.ts';
import type { CoordinatorRequest } from '../wire/control.ts';
import { isKind, type Message, type Report } from '../wire/messages.ts';
import { Commit } from './commit.ts';
import { Office } from './context.ts';
import type { Tally } from './counters.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';
import { Muster } from './join-probe.ts';
import { Trial } from './round-attempt.ts';
import { Calendar } from './run-schedule.ts';
import { ticksFor } from './tick-plan.ts';
import { rollCallPauseMs, type Timing } from './timing.ts';
import { Watchdog } from './watchdog.ts';

export interface CoordinatorOptions {
  readonly books: Books;
  readonly incarnation: number;
  readonly goal: Goal;
  readonly timing: Timing;
  /** A launcher carries out the scenario's faults, and must be waited for. */
  readonly launched: boolean;
  readonly tally: Tally;
}

type Phase =
  | { readonly name: 'idle' | 'resting' | 'preparing' }
  | { readonly name: 'mustering'; readonly muster: Muster }
  | { readonly name: 'trying'; readonly trial: Trial; readonly watchdog: Watchdog }
  | { readonly name: 'writing'; readonly commit: Commit; readonly trial: Trial | null };

const TRIES_BEFORE_DOUBT = 4;

export class Coordinator {
  readonly #options: CoordinatorOptions;
  readonly #office: Office;
  readonly #calendar: Calendar;
  readonly #intake: Intake;
  readonly #scrambles = new Set<CellId>();
  #phase: Phase = { name: 'idle' };
  /** The reports of the latest round; null if the next must be a roll call. */
  #previous: ReadonlyMap<CellId, Report> | null = null;
  #justTookOver = true;
  #roundBeganMs = -Infinity;
  #rollCallDueMs = 0;

  constructor(options: CoordinatorOptions) {
    this.#options = options;
    this.#office = new Office(options.books, options.timing);
    this.#calendar = new Calendar(options.books, options.goal);
    this.#intake = new Intake(options.books);
  }

  handle(event: CoordinatorEvent, nowMs: number): CoordinatorEffect[] {
    const office = this.#office;
    office.nowMs = nowMs;
    office.effects = [];
    switch (event.type) {
      case 'start':
        if (office.books.ledger.round > 0) office.doubtAbsence(office.timing.suspectAfterMs);
        this.#takeOver();
        break;
      case 'reconnected':
        office.doubtAbsence(office.timing.reconnectWithinMs);
        this.#proceed(event);
        break;
      case 'message':
        if (!this.#receive(event.message)) this.#options.tally.dropped++;
        break;
      case 'stranger':
      case 'garbage':
        this.#options.tally.dropped++;
        if (event.type === 'stranger' && isKind(event.message, 'hello')) {
          office.dismiss(event.message.from, event.message.body.incarnation, event.differs);
        }
        break;
      case 'request':
        this.#serve(event.request);
        break;
      case 'offer': {
        const receipt = this.#intake.offer(event.body, event.caller, this.#calendar.draining);
        if (receipt) office.effects.push({ type: 'answer', caller: event.caller, receipt });
        break;
      }
      default:
        this.#proceed(event);
    }
    return office.effects;
  }

  #isCell(id: number): boolean {
    return id >= 0 && id < this.#office.books.ledger.scenario.floor.cells.length;
  }

  #serve(request: CoordinatorRequest): void {
    if (request.command === 'drain') this.#calendar.drainNow();
    if (request.command === 'dropped') this.#options.tally.dropped++;
    if (request.command !== 'scramble') return;
    for (const cell of request.cells) if (this.#isCell(cell)) this.#scrambles.add(cell);
  }

  /** False if the message is dropped. */
  #receive(message: Message): boolean {
    const phase = this.#phase;
    const { from } = message;
    if (!this.#isCell(from)) return false;
    if (isKind(message, 'hello')) {
      this.#office.heardFrom(from);
      this.#office.roster.apply(from, message.body.incarnation, this.#office.nowMs);
      if (phase.name === 'resting') this.#rest();
      return true;
    }
    if (phase.name !== 'trying' || !isKind(message, 'report')) return false;
    if (!phase.trial.take(message, from, message.body)) return false;
    this.#options.tally.cellDropped(from, message.body);
    this.#office.heardFrom(from);
    phase.watchdog.reported(from);
    this.#commitIfComplete(phase.trial);
    return true;
  }

  #proceed(event: CoordinatorEvent): void {
    const phase = this.#phase;
    if (phase.name === 'resting' && event.type === 'alarm') this.#rest();
    if (phase.name === 'preparing' && event.type === 'prepared') this.#muster();
    if (phase.name === 'mustering' && phase.muster.handle(event)) this.#try(1);
    if (phase.name === 'trying') {
      const failure = phase.watchdog.handle(event);
      if (failure) this.#retry(phase.trial, failure);
    }
    if (phase.name === 'writing') {
      const next = phase.commit.handle(event);
      if (next === 'landed') this.#landed(phase.commit.entry, phase.trial);
      else if (next === 'lost') this.#stop('fenced');
      else this.#office.effects.push(...next);
    }
  }

  #stop(reason: 'finished' | 'fenced'): void {
    this.#phase = { name: 'idle' };
    this.#office.effects.push({ type: 'stop', reason });
  }

  /** Between rounds: stop, wait, or open the next. */
  #rest(): void {
    const [office, calendar] = [this.#office, this.#calendar];
    const { books, roster, timing, nowMs } = office;
    // After a restart the books may say that everything is stranded only because the cells have yet to rejoin.
    const mayRevive = roster.anyReturning || (this.#justTookOver && books.members.size === 0 && calendar.round > 1);
    if (books.ledger.reached(calendar.goal) && !(calendar.goal.drain && mayRevive)) return this.#stop('finished');

    const notBeforeMs = this.#cellsAreStarting()
      ? (roster.anyReturning ? roster.latestApplicantMs : nowMs) + timing.startAfterMs
      : this.#roundBeganMs + timing.periodMs;
    if (notBeforeMs > nowMs) {
      this.#phase = { name: 'resting' };
      return office.alarm(notBeforeMs - nowMs);
    }

    this.#roundBeganMs = nowMs;
    const eventful = this.#justTookOver || calendar.hasFaults;
    if (eventful && this.#options.launched) {
      this.#phase = { name: 'preparing' };
      office.effects.push({ type: 'prepare', round: calendar.round });
    } else if (eventful || (nowMs >= this.#rollCallDueMs && calendar.missesSomeone)) {
      // A cell that its scenario has halted says no hello, and comes back only through a muster.
      this.#muster();
    } else {
      this.#try(1);
    }
  }

  /** With no cell alive, the whole grid is starting. Traffic on a part of it would take detours for nothing. */
  #cellsAreStarting(): boolean {
    const [{ books, roster }, calendar] = [this.#office, this.#calendar];
    if (this.#options.launched || books.members.size > 0 || (calendar.round > 1 && calendar.hasFaults)) return false;
    return books.ledger.scenario.floor.cells.some((_, cell) => !roster.hasApplicant(cell) && calendar.expects(cell));
  }

  #muster(): void {
    const { ledger, members } = this.#office.books;
    const cells = [...ledger.scenario.floor.cells.keys()].filter((cell) => this.#justTookOver || !members.has(cell));
    this.#previous = null;
    if (cells.length === 0) return this.#try(1);
    const thorough = this.#calendar.round === 1 || this.#calendar.hasFaults;
    this.#phase = { name: 'mustering', muster: new Muster(this.#office, cells, thorough) };
  }

  #try(attempt: number): void {
    const office = this.#office;
    const { books, roster } = office;
    const { round, draining } = this.#calendar;
    if (office.nowMs >= this.#rollCallDueMs) this.#previous = null;
    const turnover = roster.turnover();
    const { fail, recover, joining, challengers } = turnover;
    const scramble = [...this.#scrambles]
      .filter((cell) => books.members.has(cell) && !fail.includes(cell))
      .sort((a, b) => a - b);
    const feed = this.#intake.pending;
    const events: Events = { fail, recover, scramble, draining, ...(feed.length > 0 && { feed }) };
    const ticks = ticksFor(books, { events, joining, previous: this.#previous, summoned: challengers.keys() });
    const trial = new Trial({ stamp: { epoch: books.epoch, round, attempt }, events, turnover, ticks });

    for (const message of trial.tickMessages()) office.effects.push({ type: 'send', message });
    this.#phase = { name: 'trying', trial, watchdog: new Watchdog(office, trial) };
    this.#commitIfComplete(trial);
  }

  #retry({ plan: { stamp } }: Trial, failure: 'death' | 'loss'): void {
    this.#options.tally.retries++;
    // Cells that answer and never report may be following a newer coordinator. Only an append can show that.
    if (failure === 'loss' && stamp.attempt >= TRIES_BEFORE_DOUBT) this.#takeOver();
    else this.#try(stamp.attempt + 1);
  }

  #takeOver(): void {
    this.#write({ type: 'takeover', writer: this.#options.incarnation, epoch: this.#office.books.epoch + 1 });
  }

  #commitIfComplete(trial: Trial): void {
    if (trial.complete) this.#write(trial.entry(this.#options.incarnation), trial);
  }

  #write(entry: Entry, trial: Trial | null = null): void {
    const commit = new Commit(entry, this.#office.books.sequence);
    this.#phase = { name: 'writing', commit, trial };
    this.#office.effects.push(commit.append());
  }

  #landed(entry: Entry, trial: Trial | null): void {
    const { books, timing, effects, nowMs } = this.#office;
    if (trial) this.#settle(trial);
    books.apply(entry, books.sequence + 1);
    effects.push({ type: 'committed', entry, tookMs: nowMs - this.#roundBeganMs });
    if (books.ledger.round - books.checkpointRound < timing.checkpointEveryRounds) this.#rest();
    else this.#write(books.summingUp(this.#options.incarnation));
  }

  /** Does what had to wait until the round was certain. */
  #settle({ plan: { turnover, events }, reports }: Trial): void {
    const office = this.#office;
    const { members, ledger } = office.books;
    for (const cell of turnover.fail) {
      const member = members.get(cell);
      if (member) office.dismiss(cell, member.incarnation, 'suspected');
    }
    for (const [cell, incarnation] of turnover.challengers) office.dismiss(cell, incarnation, 'duplicate');
    office.roster.committed(turnover);
    for (const answer of this.#intake.committed(events.feed ?? [])) office.effects.push({ type: 'answer', ...answer });
    for (const cell of this.#scrambles)
      if (events.scramble.includes(cell) || !members.has(cell)) this.#scrambles.delete(cell);

    if (!this.#previous)
      this.#rollCallDueMs = office.nowMs + rollCallPauseMs(office.timing, ledger.scenario.floor.cells.length);
    this.#previous = reports;
    this.#justTookOver = false;
  }
}
