import type { CellId } from '@cellflow/geometry';
import { ANY_INCARNATION } from '../wire/messages.ts';
import type { CoordinatorContext } from './context.ts';
import type { CoordinatorEvent } from './events.ts';
import { FailureDetector } from './failure-detection/failure-detector.ts';

/**
 * Probes cells for new processes, so that one that is already running joins in this round without waiting for its
 * `hello`.
 */
export class CellDiscovery {
  readonly #context: CoordinatorContext;
  readonly #detector: FailureDetector;
  readonly #waitForAll: boolean;
  /** The cells that have neither answered nor been found dead. */
  #unresolved: readonly CellId[];

  /**
   * With `waitForAll`, probing continues until every cell has answered or been found dead. That is needed only in the
   * rounds where a live run must match its simulation. Otherwise one batch is sent, and a late cell joins by `hello`.
   */
  constructor(context: CoordinatorContext, cells: readonly CellId[], waitForAll: boolean) {
    this.#context = context;
    this.#detector = new FailureDetector(context.timing.suspectAfterMs);
    this.#waitForAll = waitForAll;
    this.#unresolved = cells;
    this.#sendProbes();
  }

  /** Returns true when probing has finished. */
  handle(event: CoordinatorEvent): boolean {
    const context = this.#context;
    const { gracePeriod, pendingMembership, nowMs } = context;
    if (event.type === 'reconnected') this.#detector.resetMissedProbes();
    if (event.type === 'timer' || event.type === 'reconnected') this.#sendProbes();
    const results = context.currentProbeResults(event);
    if (!results) return false;

    const dead = new Set(
      this.#detector.findDead(results, context, (cell, forMs) => context.isAbsentTooLong(cell, forMs)),
    );
    for (const { cell, answer } of results) {
      if (typeof answer === 'string') continue;
      gracePeriod.cellSeen(cell, nowMs);
      if (answer.incarnation !== null) pendingMembership.requestJoin(cell, answer.incarnation, nowMs);
    }
    this.#unresolved = results
      .filter(({ cell, answer }) => typeof answer === 'string' && !dead.has(cell))
      .map(({ cell }) => cell);
    if (!this.#waitForAll || this.#unresolved.length === 0) return true;
    context.setTimer(context.timing.probeAfterMs);
    return false;
  }

  #sendProbes(): void {
    this.#context.sendProbes(
      this.#unresolved.map((cell) => ({ cell, incarnation: ANY_INCARNATION })),
      this.#detector.timeoutMs,
    );
  }
}
