import type { CellId } from '@cellflow/geometry';
import type { Books } from '../journal/journal-state.ts';
import { COORDINATOR, createMessage, type Dismissal } from '../wire/messages.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';
import type { Probe, ProbeResult } from './failure-detector.ts';
import { Roster } from './pending-membership.ts';
import type { Timing } from './timing.ts';

/** What all phases of the coordinator work with: the books, the time, and the effects of the event being handled. */
export class Office {
  readonly books: Books;
  readonly roster: Roster;
  readonly timing: Timing;
  nowMs = 0;
  effects: CoordinatorEffect[] = [];
  /** When the latest sweep's probes went out. Its results may come much later, and tell of that time. */
  probedMs = 0;
  readonly #back = new Set<CellId>();
  /** The cells of the latest sweep that may still have been looking for the server when they were probed. */
  #excused = new Set<CellId>();
  #sweep = 0;
  #trustsAbsenceFromMs = 0;

  constructor(books: Books, timing: Timing) {
    this.books = books;
    this.roster = new Roster(books);
    this.timing = timing;
  }

  /** After the server has been away, cells take a while to find it again. Until one has, its absence proves nothing. */
  doubtAbsence(forMs: number): void {
    this.#trustsAbsenceFromMs = Math.max(this.#trustsAbsenceFromMs, this.nowMs + forMs);
    this.#back.clear();
  }

  heardFrom(cell: CellId): void {
    if (this.nowMs < this.#trustsAbsenceFromMs) this.#back.add(cell);
  }

  /** Whether the latest sweep's finding a cell absent proves anything. */
  trustsAbsence(cell: CellId): boolean {
    return !this.#excused.has(cell) && !this.#mayBeLooking(cell);
  }

  #mayBeLooking(cell: CellId): boolean {
    return this.nowMs < this.#trustsAbsenceFromMs && !this.#back.has(cell);
  }

  alarm(afterMs: number): void {
    this.effects.push({ type: 'alarm', afterMs });
  }

  probe(probes: readonly Probe[], timeoutMs: number): void {
    this.probedMs = this.nowMs;
    this.#excused = new Set(probes.map(({ cell }) => cell).filter((cell) => this.#mayBeLooking(cell)));
    this.effects.push({ type: 'probe', sweep: ++this.#sweep, round: this.books.ledger.round + 1, probes, timeoutMs });
  }

  /** The results of any sweep that is still out will be ignored. */
  abandonSweep(): void {
    this.#sweep++;
  }

  /** Null unless the event answers the latest sweep. */
  resultsIn(event: CoordinatorEvent): readonly ProbeResult[] | null {
    return event.type === 'probed' && event.sweep === this.#sweep ? event.results : null;
  }

  dismiss(to: CellId, incarnation: number, reason: Dismissal['reason']): void {
    const stamp = { epoch: this.books.epoch, round: this.books.ledger.round, attempt: 0 };
    this.effects.push({
      type: 'send',
      message: createMessage(stamp, 'dismiss', COORDINATOR, to, { incarnation, reason }),
    });
  }
}
