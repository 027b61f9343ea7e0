/**
 * Seeded random numbers. A stream is identified by its keys, such as (seed, purpose, cell, round), so any process can
 * draw the same numbers without sharing a generator. The generator uses only 32-bit integer arithmetic, which gives the
 * same results on every platform.
 */

/** A key that separates the streams derived from one seed. Stored runs depend on these numbers: never change one. */
export const Purpose = {
  placement: 1,
  faults: 2,
  scramble: 3,
  chaos: 4,
  renewal: 5,
  deferral: 6,
  arrivals: 7,
} as const;

const TWO_TO_32 = 0x1_0000_0000;
const GOLDEN_RATIO = 0x9e3779b9;

/** The finalizer of MurmurHash3. Flipping one input bit flips each output bit with a probability of about one half. */
function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

export class Random {
  #state = 0;

  /** Each key must be a safe integer. */
  constructor(...keys: readonly number[]) {
    for (const key of keys) {
      this.#state = mix(mix(this.#state + GOLDEN_RATIO) ^ key) ^ Math.floor(key / TWO_TO_32);
    }
  }

  /** A number in [0, 1). */
  fraction(): number {
    this.#state = (this.#state + GOLDEN_RATIO) | 0;
    return mix(this.#state) / TWO_TO_32;
  }

  /** An integer from `min` to `max`, inclusive. */
  integer(min: number, max: number): number {
    return min + Math.floor(this.fraction() * (max - min + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    if (items.length === 0) throw new RangeError('There is nothing to pick from.');
    return items[this.integer(0, items.length - 1)] as Item;
  }
}
