import type { CellId } from '@cellflow/geometry';
import { policies } from '@cellflow/protocol';
import type { Office } from './context.ts';
import type { CoordinatorEvent } from './events.ts';
import { Detector } from './failure-detector.ts';
import type { Trial } from './round-attempt.ts';
import { patienceMs } from './timing.ts';

/** Watches one try of a round, and probes the late cells when it stalls. A cell that is only waiting answers, and is never blamed. */
export class Watchdog {
  readonly #office: Office;
  readonly #trial: Trial;
  readonly #detector: Detector;
  readonly #absentSinceMs = new Map<CellId, number>();
  #heardLately = false;

  constructor(office: Office, trial: Trial) {
    this.#office = office;
    this.#trial = trial;
    this.#detector = new Detector(office.timing.suspectAfterMs);
    office.abandonSweep();
    this.#wait();
  }

  reported(cell: CellId): void {
    this.#detector.progressed(cell);
    this.#heardLately = true;
  }

  /** Why the try can never complete; null while it still may. */
  handle(event: CoordinatorEvent): 'death' | 'loss' | null {
    const [office, trial, detector] = [this.#office, this.#trial, this.#detector];
    if (event.type === 'reconnected') {
      detector.pardon();
      office.abandonSweep();
      this.#wait();
    }
    if (event.type === 'alarm') {
      if (this.#heardLately) this.#wait();
      else office.probe(trial.late(), detector.timeoutMs);
      this.#heardLately = false;
    }
    const results = office.resultsIn(event)?.filter(({ cell }) => !trial.reports.has(cell));
    if (!results) return null;

    for (const { cell, answer } of results) {
      if (typeof answer === 'object') this.#absentSinceMs.delete(cell);
      else if (answer === 'absent' && !this.#absentSinceMs.has(cell)) this.#absentSinceMs.set(cell, office.nowMs);
    }
    // A successor that has reached the server shows that the old process could have, too.
    const dead = new Set(detector.judge(results, (cell) => this.#isGone(cell) || office.roster.hasApplicant(cell)));
    for (const { cell, incarnation } of trial.late()) if (dead.has(cell)) office.roster.foundDead(cell, incarnation);
    if (dead.size > 0) return 'death';

    // A cell answers a probe only after handling what came before it. So with each calm sweep a round that has lost
    // nothing gets one step farther, and one that outlasts its notes and steps has lost a message.
    const steps = 1 + Object.keys(policies[office.books.ledger.scenario.policy].steps).length;
    if (detector.calmSweeps > steps) return 'loss';
    this.#wait();
    return null;
  }

  /** An absence is known to have lasted from the first result that showed it to the latest probe. */
  #isGone(cell: CellId): boolean {
    const office = this.#office;
    const lastedMs = Math.max(0, office.probedMs - (this.#absentSinceMs.get(cell) ?? Infinity));
    return lastedMs >= office.timing.absentAfterMs && office.trustsAbsence(cell);
  }

  #wait(): void {
    const { plan, reports } = this.#trial;
    this.#office.alarm(patienceMs(this.#office.timing, plan.ticks.size - reports.size));
  }
}
