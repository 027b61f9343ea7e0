import { IntList } from './state-table.ts';

/** The steps without a fault that leave the states of one layer, as pairs of state numbers. */
export class Edges {
  readonly #ends = new IntList();

  add(from: number, to: number): void {
    this.#ends.push(from);
    this.#ends.push(to);
  }

  /** Copies each state's bits to every state that it leads to or, going backward, that leads to it. */
  spread(bits: Uint8Array, direction: 'forward' | 'backward'): void {
    const { length } = this.#ends;
    // Edges are added in breadth-first order, so a sweep in the same direction settles most states at once.
    const [start, step] = direction === 'forward' ? [0, 1] : [length - 1, -1];
    for (let changed = true; changed;) {
      changed = false;
      for (let index = start; index >= 0 && index < length; index += 2 * step) {
        const target = this.#ends.get(index + step);
        const before = bits[target] ?? 0;
        const after = before | (bits[this.#ends.get(index)] ?? 0);
        bits[target] = after;
        changed ||= after !== before;
      }
    }
  }
}
