/**
 * Seeded random numbers. A stream is named by its keys, such as (seed, purpose, cell, round), so any process can
 * draw the same numbers without sharing a generator. Only 32-bit integer arithmetic is used: it is exact everywhere.
 */

/** Keeps apart the streams that one seed feeds. The numbers are part of every stored run: never change one. */
export const Purpose = { placement: 1, faults: 2, scramble: 3, chaos: 4 } as const;

const TWO_TO_32 = 0x1_0000_0000;
const GOLDEN_RATIO = 0x9e3779b9;

/** The finalizer of MurmurHash3: each input bit flips each output bit half of the time. */
function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

export class Random {
  #state = 0;

  /** Keys are safe integers. */
  constructor(...keys: readonly number[]) {
    for (const key of keys) {
      this.#state = mix(mix(this.#state + GOLDEN_RATIO) ^ key) ^ Math.floor(key / TWO_TO_32);
    }
  }

  /** From 0 up to, and without, 1. */
  fraction(): number {
    this.#state = (this.#state + GOLDEN_RATIO) | 0;
    return mix(this.#state) / TWO_TO_32;
  }

  /** From `least` to `most`, both included. */
  integer(least: number, most: number): number {
    return least + Math.floor(this.fraction() * (most - least + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    if (items.length === 0) throw new RangeError('There is nothing to pick from.');
    return items[this.integer(0, items.length - 1)] as Item;
  }
}
