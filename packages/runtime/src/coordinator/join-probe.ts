import type { CellId } from '@cellflow/geometry';
import { ANY_INCARNATION } from '../wire/messages.ts';
import type { Office } from './context.ts';
import type { CoordinatorEvent } from './events.ts';
import { Detector } from './failure-detector.ts';

/** Asks by name for new processes, so that one which is up joins in this very round and not a hello later. */
export class Muster {
  readonly #office: Office;
  readonly #detector: Detector;
  readonly #thorough: boolean;
  #unheard: readonly CellId[];

  /**
   * A `thorough` muster asks until each cell has answered or counts as dead. That matters only where a run must match
   * its simulation; elsewhere a latecomer just says hello.
   */
  constructor(office: Office, cells: readonly CellId[], thorough: boolean) {
    this.#office = office;
    this.#detector = new Detector(office.timing.suspectAfterMs);
    this.#thorough = thorough;
    this.#unheard = cells;
    this.#call();
  }

  /** True when it is over. */
  handle(event: CoordinatorEvent): boolean {
    const office = this.#office;
    if (event.type === 'reconnected') this.#detector.pardon();
    if (event.type === 'alarm' || event.type === 'reconnected') this.#call();
    const results = office.resultsIn(event);
    if (!results) return false;

    const dead = new Set(this.#detector.judge(results, (cell) => office.trustsAbsence(cell)));
    for (const { cell, answer } of results) {
      if (typeof answer === 'string') continue;
      office.heardFrom(cell);
      if (answer.incarnation !== null) office.roster.apply(cell, answer.incarnation, office.nowMs);
    }
    this.#unheard = results
      .filter(({ cell, answer }) => typeof answer === 'string' && !dead.has(cell))
      .map(({ cell }) => cell);
    if (!this.#thorough || this.#unheard.length === 0) return true;
    office.alarm(office.timing.probeAfterMs);
    return false;
  }

  #call(): void {
    this.#office.probe(
      this.#unheard.map((cell) => ({ cell, incarnation: ANY_INCARNATION })),
      this.#detector.timeoutMs,
    );
  }
}
