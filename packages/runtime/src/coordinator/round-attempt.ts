import { assert } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Change, Events } from '@cellflow/history';
import type { JournalEntry } from '../journal/entries.ts';
import type { JournalState } from '../journal/journal-state.ts';
import { type AttemptId, compareAttempts } from '../wire/attempt-id.ts';
import { COORDINATOR, createMessage, type Message, type Report, type Tick } from '../wire/messages.ts';
import type { MembershipChange } from './pending-membership.ts';
import type { PendingRequest } from './pending-requests.ts';

export interface AttemptPlan {
  readonly attemptId: AttemptId;
  readonly events: Events;
  /** Whether the round belongs to a drain that a client requested. */
  readonly drainRequested: boolean;
  /** The request whose action is among the events. */
  readonly action: PendingRequest | null;
  readonly membershipChange: MembershipChange;
  readonly ticks: ReadonlyMap<CellId, Tick>;
}

export interface LateCell {
  readonly cell: CellId;
  readonly incarnation: number;
}

/** One attempt of one round on the coordinator: the ticks that it sent, and the reports that it has received. */
export class RoundAttempt {
  readonly plan: AttemptPlan;
  readonly reports = new Map<CellId, Report>();

  constructor(plan: AttemptPlan) {
    this.plan = plan;
  }

  /** The commit rule: a round may commit only when every cell that was ticked has reported. */
  get complete(): boolean {
    return this.reports.size === this.plan.ticks.size;
  }

  tickMessages(): (Message & { readonly body: Tick })[] {
    const { attemptId, ticks } = this.plan;
    const messages: (Message & { readonly body: Tick })[] = [];
    ticks.forEach((tick, to) => messages.push(createMessage(attemptId, 'tick', COORDINATOR, to, tick)));
    return messages;
  }

  /** Returns false if the report belongs to another attempt or incarnation, or is a repeat. */
  addReport(attemptId: AttemptId, cell: CellId, report: Report): boolean {
    const expected =
      compareAttempts(attemptId, this.plan.attemptId) === 0 &&
      this.plan.ticks.get(cell)?.incarnation === report.incarnation;
    if (!expected || this.reports.has(cell)) return false;
    this.reports.set(cell, report);
    return true;
  }

  /** The cells that were ticked and have not reported. */
  lateCells(): LateCell[] {
    return [...this.plan.ticks].flatMap(([cell, { incarnation }]) =>
      this.reports.has(cell) ? [] : [{ cell, incarnation }],
    );
  }

  toJournalEntry(writer: number, outboxes: JournalState['outboxes']): JournalEntry {
    assert(this.complete, 'an entry is built only from a complete attempt');
    const { attemptId, events, drainRequested, action, membershipChange, ticks } = this.plan;
    const [published, publishedRemovals] = [outboxes.deliveries.published, outboxes.removals.published];
    const request = action?.request.id;
    const participants = [...ticks.keys()];
    const changes: Change[] = [];
    for (const cell of participants) {
      const report = this.reports.get(cell);
      if (report?.cargo) changes.push({ cell, cargo: report.cargo, delivered: report.delivered });
    }
    const record = { round: attemptId.round, events, changes };
    return {
      type: 'round',
      writer,
      epoch: attemptId.epoch,
      attempt: attemptId.attempt,
      record,
      stepped: participants,
      joined: [...membershipChange.joining],
      ...(drainRequested && { drainRequested }),
      ...(published > 0 && { published }),
      ...(publishedRemovals > 0 && { publishedRemovals }),
      ...(request !== undefined && { request }),
    };
  }
}
