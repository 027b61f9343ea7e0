import type { CellId } from '@cellflow/geometry';
import type { Events } from '@cellflow/history';
import type { Entry } from '../journal/entries.ts';
import { compareStamps, type Stamp } from '../wire/attempt-id.ts';
import { COORDINATOR, createMessage, type Message, type Report, type Tick } from '../wire/messages.ts';
import type { Probe } from './failure-detector.ts';
import type { Turnover } from './pending-membership.ts';

export interface TrialPlan {
  readonly stamp: Stamp;
  readonly events: Events;
  readonly turnover: Turnover;
  readonly ticks: ReadonlyMap<CellId, Tick>;
}

/** One try of one round, as the coordinator sees it: the ticks that went out, and the reports that came back. */
export class Trial {
  readonly plan: TrialPlan;
  readonly reports = new Map<CellId, Report>();

  constructor(plan: TrialPlan) {
    this.plan = plan;
  }

  /** The commit rule: a round is journaled only when every cell that was ticked has reported. */
  get complete(): boolean {
    return this.reports.size === this.plan.ticks.size;
  }

  tickMessages(): Message[] {
    const { stamp, ticks } = this.plan;
    return Array.from(ticks, ([to, body]) => createMessage(stamp, 'tick', COORDINATOR, to, body));
  }

  /** False if the report is from another try or another process, or is a repeat. */
  take(stamp: Stamp, cell: CellId, report: Report): boolean {
    const expected =
      compareStamps(stamp, this.plan.stamp) === 0 && this.plan.ticks.get(cell)?.incarnation === report.incarnation;
    if (!expected || this.reports.has(cell)) return false;
    this.reports.set(cell, report);
    return true;
  }

  late(): Probe[] {
    return [...this.plan.ticks].flatMap(([cell, { incarnation }]) =>
      this.reports.has(cell) ? [] : [{ cell, incarnation }],
    );
  }

  entry(writer: number): Entry {
    const { stamp, events, turnover, ticks } = this.plan;
    const stepped = [...ticks.keys()];
    const changes = stepped.flatMap((cell) => {
      const report = this.reports.get(cell);
      return report?.cargo ? [{ cell, cargo: report.cargo, delivered: report.delivered }] : [];
    });
    const record = { round: stamp.round, events, changes };
    return {
      type: 'round',
      writer,
      epoch: stamp.epoch,
      attempt: stamp.attempt,
      record,
      stepped,
      joined: [...turnover.joining],
    };
  }
}
