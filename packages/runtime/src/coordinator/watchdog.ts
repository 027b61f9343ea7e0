import type { CellId } from '@cellflow/geometry';
import { policies } from '@cellflow/protocol';
import type { CoordinatorContext } from './context.ts';
import type { CoordinatorEvent } from './events.ts';
import { FailureDetector } from './failure-detector.ts';
import type { RoundAttempt } from './round-attempt.ts';
import { probeDelayMs } from './timing.ts';

/** Watches one try of a round, and probes the late cells when it stalls. A cell that is only waiting answers, and is never blamed. */
export class Watchdog {
  readonly #context: CoordinatorContext;
  readonly #roundAttempt: RoundAttempt;
  readonly #detector: FailureDetector;
  readonly #absentSinceMs = new Map<CellId, number>();
  #heardLately = false;

  constructor(context: CoordinatorContext, roundAttempt: RoundAttempt) {
    this.#context = context;
    this.#roundAttempt = roundAttempt;
    this.#detector = new FailureDetector(context.timing.suspectAfterMs);
    context.abandonProbeBatch();
    this.#wait();
  }

  reported(cell: CellId): void {
    this.#detector.progressed(cell);
    this.#heardLately = true;
  }

  /** Why the try can never complete; null while it still may. */
  handle(event: CoordinatorEvent): 'death' | 'loss' | null {
    const [context, roundAttempt, detector] = [this.#context, this.#roundAttempt, this.#detector];
    if (event.type === 'reconnected') {
      detector.resetMissedProbes();
      context.abandonProbeBatch();
      this.#wait();
    }
    if (event.type === 'alarm') {
      if (this.#heardLately) this.#wait();
      else context.probe(roundAttempt.late(), detector.timeoutMs);
      this.#heardLately = false;
    }
    const results = context.resultsIn(event)?.filter(({ cell }) => !roundAttempt.reports.has(cell));
    if (!results) return null;

    for (const { cell, answer } of results) {
      if (typeof answer === 'object') this.#absentSinceMs.delete(cell);
      else if (answer === 'absent' && !this.#absentSinceMs.has(cell)) this.#absentSinceMs.set(cell, context.nowMs);
    }
    // A successor that has reached the server shows that the old process could have, too.
    const dead = new Set(
      detector.judge(results, (cell) => this.#isGone(cell) || context.pendingMembership.hasJoinRequest(cell)),
    );
    for (const { cell, incarnation } of roundAttempt.late())
      if (dead.has(cell)) context.pendingMembership.foundDead(cell, incarnation);
    if (dead.size > 0) return 'death';

    // A cell answers a probe only after handling what came before it. So with each calm sweep a round that has lost
    // nothing gets one step farther, and one that outlasts its notes and steps has lost a message.
    const steps = 1 + Object.keys(policies[context.journalState.gridState.scenario.policy].steps).length;
    if (detector.fullyAnsweredBatches > steps) return 'loss';
    this.#wait();
    return null;
  }

  /** An absence is known to have lasted from the first result that showed it to the latest probe. */
  #isGone(cell: CellId): boolean {
    const context = this.#context;
    const lastedMs = Math.max(0, context.probedMs - (this.#absentSinceMs.get(cell) ?? Infinity));
    return lastedMs >= context.timing.absentAfterMs && context.isPastGrace(cell);
  }

  #wait(): void {
    const { plan, reports } = this.#roundAttempt;
    this.#context.alarm(probeDelayMs(this.#context.timing, plan.ticks.size - reports.size));
  }
}
