import type { CellId } from '@cellflow/geometry';

/** A death can be committed well after its fault has been healed: an idle cell's waits for a roll call. */
const LINGER_MS = 15_000;

/** Tells the deaths that a fault explains from those that none does. Each fault explains one at most. */
export class Alibis {
  unexplained = 0;
  #open: { readonly cell: CellId; untilMs: number }[] = [];

  /** Returns what to call when the fault has been healed. */
  struck(cell: CellId): () => void {
    const alibi = { cell, untilMs: Infinity };
    this.#open.push(alibi);
    return () => (alibi.untilMs = performance.now() + LINGER_MS);
  }

  died(cell: CellId): void {
    this.#open = this.#open.filter(({ untilMs }) => untilMs > performance.now());
    const index = this.#open.findIndex((alibi) => alibi.cell === cell);
    if (index < 0) this.unexplained++;
    else this.#open.splice(index, 1);
  }
}
