import type { CellId } from '@cellflow/geometry';
import type { JournalState } from '../journal/journal-state.ts';
import { COORDINATOR, createMessage, type Rejection } from '../wire/messages.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';
import type { Probe, ProbeResult } from './failure-detector.ts';
import { PendingMembership } from './pending-membership.ts';
import type { Timing } from './timing.ts';

/** What all phases of the coordinator work with: the books, the time, and the effects of the event being handled. */
export class CoordinatorContext {
  readonly journalState: JournalState;
  readonly pendingMembership: PendingMembership;
  readonly timing: Timing;
  nowMs = 0;
  effects: CoordinatorEffect[] = [];
  /** When the latest sweep's probes went out. Its results may come much later, and tell of that time. */
  probedMs = 0;
  readonly #back = new Set<CellId>();
  /** The cells of the latest sweep that may still have been looking for the server when they were probed. */
  #excused = new Set<CellId>();
  #batch = 0;
  #trustsAbsenceFromMs = 0;

  constructor(journalState: JournalState, timing: Timing) {
    this.journalState = journalState;
    this.pendingMembership = new PendingMembership(journalState);
    this.timing = timing;
  }

  /** After the server has been away, cells take a while to find it again. Until one has, its absence proves nothing. */
  startGracePeriod(forMs: number): void {
    this.#trustsAbsenceFromMs = Math.max(this.#trustsAbsenceFromMs, this.nowMs + forMs);
    this.#back.clear();
  }

  heardFrom(cell: CellId): void {
    if (this.nowMs < this.#trustsAbsenceFromMs) this.#back.add(cell);
  }

  /** Whether the latest sweep's finding a cell absent proves anything. */
  isPastGrace(cell: CellId): boolean {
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
    this.effects.push({
      type: 'probe',
      batch: ++this.#batch,
      round: this.journalState.gridState.round + 1,
      probes,
      timeoutMs,
    });
  }

  /** The results of any sweep that is still out will be ignored. */
  abandonProbeBatch(): void {
    this.#batch++;
  }

  /** Null unless the event answers the latest sweep. */
  resultsIn(event: CoordinatorEvent): readonly ProbeResult[] | null {
    return event.type === 'probed' && event.batch === this.#batch ? event.results : null;
  }

  reject(to: CellId, incarnation: number, reason: Rejection['reason']): void {
    const attemptId = { epoch: this.journalState.epoch, round: this.journalState.gridState.round, attempt: 0 };
    this.effects.push({
      type: 'send',
      message: createMessage(attemptId, 'dismiss', COORDINATOR, to, { incarnation, reason }),
    });
  }
}
