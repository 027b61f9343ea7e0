/** The failure detector: what the answers to probes say about the cells that are late. */
import type { CellId } from '@cellflow/geometry';

export interface Probe {
  readonly cell: CellId;
  readonly incarnation: number;
}

export interface ProbeResult {
  readonly cell: CellId;
  /** `absent`: the server knows no such subscriber. `silent`: it does, and no answer came in time. */
  readonly answer: 'absent' | 'silent' | { readonly incarnation: number | null };
}

/**
 * Silence is counted in probes and not on the clock, so a stall of the coordinator or the server costs a cell one
 * strike at most. Each probe waits twice as long as the one before.
 */
const STRIKES = 4;

export class FailureDetector {
  readonly #suspectAfterMs: number;
  readonly #strikes = new Map<CellId, number>();
  #fullyAnsweredBatches = 0;

  constructor(suspectAfterMs: number) {
    this.#suspectAfterMs = suspectAfterMs;
  }

  /** How many sweeps in a row every late cell has answered. */
  get fullyAnsweredBatches(): number {
    return this.#fullyAnsweredBatches;
  }

  /** How long the next sweep of probes waits for answers. */
  get timeoutMs(): number {
    const worst = [...this.#strikes.values()].reduce((a, b) => Math.max(a, b), 0);
    return Math.ceil((this.#suspectAfterMs * 2 ** worst) / (2 ** STRIKES - 1));
  }

  /** Something has arrived, so the round is slow rather than stuck. */
  progressed(cell: CellId): void {
    this.#fullyAnsweredBatches = 0;
    this.#strikes.delete(cell);
  }

  /** The server has been away. Nobody could answer meanwhile, so every cell's count starts again. */
  resetMissedProbes(): void {
    this.#fullyAnsweredBatches = 0;
    this.#strikes.clear();
  }

  /** The cells that one sweep shows to be dead. */
  judge(results: readonly ProbeResult[], isPastGrace: (cell: CellId) => boolean): CellId[] {
    const dead: CellId[] = [];
    for (const { cell, answer } of results) {
      const strikes = answer === 'silent' ? (this.#strikes.get(cell) ?? 0) + 1 : 0;
      if (strikes >= STRIKES || (answer === 'absent' && isPastGrace(cell))) dead.push(cell);
      if (strikes > 0 && strikes < STRIKES) this.#strikes.set(cell, strikes);
      else this.#strikes.delete(cell);
    }
    this.#fullyAnsweredBatches = results.every(({ answer }) => typeof answer === 'object')
      ? this.#fullyAnsweredBatches + 1
      : 0;
    return dead;
  }
}
