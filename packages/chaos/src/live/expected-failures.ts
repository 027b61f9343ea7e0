import type { CellId } from '@cellflow/geometry';

/**
 * How long after healing a fault can still explain a death. The death can be committed well after the fault has been
 * healed, because a sleeping cell is not found dead until the next refresh.
 */
const EXPIRES_AFTER_MS = 15_000;
/**
 * The maximum that one round adds to the running time. A stalled grid cannot commit a death, and consecutive faults
 * can stall it indefinitely, so a stall must not make an expected failure expire.
 */
const MAX_ROUND_MS = 1000;

/**
 * Separates the cell deaths that an injected fault explains from false deaths, which are mistakes of the failure
 * detector. Each fault explains at most one death of each cell that it hits.
 */
export class ExpectedFailures {
  /** The number of false deaths so far. */
  unexplained = 0;
  #pending: { readonly cell: CellId; expiresAtMs: number }[] = [];
  /** How long the grid has been running, excluding stalls. Expiry is measured on this clock. */
  #runningMs = 0;

  /** Records a fault on the cell. The caller must call the returned function once the fault has been healed. */
  injected(cell: CellId): () => void {
    const failure = { cell, expiresAtMs: Infinity };
    this.#pending.push(failure);
    return () => (failure.expiresAtMs = this.#runningMs + EXPIRES_AFTER_MS);
  }

  /**
   * Must be called for every committed round, with the cells declared dead in it and the time since the previous round.
   * Returns the deaths that no fault explains.
   */
  committed(deaths: readonly CellId[], elapsedMs: number): CellId[] {
    this.#runningMs += Math.min(elapsedMs, MAX_ROUND_MS);
    this.#pending = this.#pending.filter(({ expiresAtMs }) => expiresAtMs > this.#runningMs);
    const unexplained: CellId[] = [];
    for (const cell of deaths) {
      const index = this.#pending.findIndex((failure) => failure.cell === cell);
      if (index < 0) unexplained.push(cell);
      else this.#pending.splice(index, 1);
    }
    this.unexplained += unexplained.length;
    return unexplained;
  }
}
