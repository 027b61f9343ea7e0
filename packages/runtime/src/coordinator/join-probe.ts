import type { CellId } from '@cellflow/geometry';
import { ANY_INCARNATION } from '../wire/messages.ts';
import type { CoordinatorContext } from './context.ts';
import type { CoordinatorEvent } from './events.ts';
import { FailureDetector } from './failure-detector.ts';

/** Asks by name for new processes, so that one which is up joins in this very round and not a hello later. */
export class JoinProbe {
  readonly #context: CoordinatorContext;
  readonly #detector: FailureDetector;
  readonly #thorough: boolean;
  #unheard: readonly CellId[];

  /**
   * A `thorough` muster asks until each cell has answered or counts as dead. That matters only where a run must match
   * its simulation; elsewhere a latecomer just says hello.
   */
  constructor(context: CoordinatorContext, cells: readonly CellId[], thorough: boolean) {
    this.#context = context;
    this.#detector = new FailureDetector(context.timing.suspectAfterMs);
    this.#thorough = thorough;
    this.#unheard = cells;
    this.#call();
  }

  /** True when it is over. */
  handle(event: CoordinatorEvent): boolean {
    const context = this.#context;
    if (event.type === 'reconnected') this.#detector.resetMissedProbes();
    if (event.type === 'alarm' || event.type === 'reconnected') this.#call();
    const results = context.resultsIn(event);
    if (!results) return false;

    const dead = new Set(this.#detector.judge(results, (cell) => context.isPastGrace(cell)));
    for (const { cell, answer } of results) {
      if (typeof answer === 'string') continue;
      context.heardFrom(cell);
      if (answer.incarnation !== null) context.pendingMembership.requestJoin(cell, answer.incarnation, context.nowMs);
    }
    this.#unheard = results
      .filter(({ cell, answer }) => typeof answer === 'string' && !dead.has(cell))
      .map(({ cell }) => cell);
    if (!this.#thorough || this.#unheard.length === 0) return true;
    context.alarm(context.timing.probeAfterMs);
    return false;
  }

  #call(): void {
    this.#context.probe(
      this.#unheard.map((cell) => ({ cell, incarnation: ANY_INCARNATION })),
      this.#detector.timeoutMs,
    );
  }
}
