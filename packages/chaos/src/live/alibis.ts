import type { CellId } from '@cellflow/geometry';

/** A death can be committed well after its fault has been healed: an idle cell's waits for a roll call. */
const LINGER_MS = 15_000;
/** A stalled grid can commit no death, and faults in a row stall it for any time. So a round counts for this at most. */
const LONGEST_ROUND_MS = 1000;

/** Tells the deaths that a fault explains from those that none does. Each fault explains one at most. */
export class Alibis {
  unexplained = 0;
  #open: { readonly cell: CellId; untilMs: number }[] = [];
  /** How long the grid has been running, its stalls left out. */
  #runningMs = 0;

  /** Returns what to call when the fault has been healed. */
  struck(cell: CellId): () => void {
    const alibi = { cell, untilMs: Infinity };
    this.#open.push(alibi);
    return () => (alibi.untilMs = this.#runningMs + LINGER_MS);
  }

  /** Takes each round, with the time since the one before. Returns those of its deaths that no fault explains. */
  committed(deaths: readonly CellId[], tookMs: number): CellId[] {
    this.#runningMs += Math.min(tookMs, LONGEST_ROUND_MS);
    this.#open = this.#open.filter(({ untilMs }) => untilMs > this.#runningMs);
    const unexplained: CellId[] = [];
    for (const cell of deaths) {
      const index = this.#open.findIndex((alibi) => alibi.cell === cell);
      if (index < 0) unexplained.push(cell);
      else this.#open.splice(index, 1);
    }
    this.unexplained += unexplained.length;
    return unexplained;
  }
}
