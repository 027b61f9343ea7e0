import { Purpose, Random } from './random.ts';

/** Arrivals are drawn in blocks of this many. Of the earlier blocks, only the time at which each began is kept. */
const BLOCK_SIZE = 256;
/** Enough for a reader that follows both the next entity to place and the latest one that is due. */
const CACHED_BLOCKS = 4;
/** With a ratio of at most 1/3, the next term of the series is below the precision of a double. */
const LOG_TERMS = 18;

/** The natural logarithm of a number in (0, 1]. `Math.log` may round differently on another platform. */
function log(value: number): number {
  let halvings = 0;
  for (; value < 0.5; value *= 2) halvings++;
  const ratio = (value - 1) / (value + 1);
  let sum = 0;
  for (let term = LOG_TERMS - 1; term >= 0; term--) sum = sum * ratio * ratio + 1 / (2 * term + 1);
  return 2 * ratio * sum - halvings * Math.LN2;
}

/** A seeded Poisson process: the gaps between a source's arrivals are independent and exponentially distributed. */
export class PoissonArrivals {
  readonly #rate: number;
  readonly #keys: readonly number[];
  readonly #blockStarts = [0];
  readonly #blocks = new Map<number, Float64Array>();

  /** `rate` is the mean number of arrivals per round. */
  constructor(rate: number, seed: number, cell: number, color: number) {
    this.#rate = rate;
    this.#keys = [seed, Purpose.arrivals, cell, color];
  }

  /** The round of the arrival with this number, counted from 1. */
  roundOf(number: number): number {
    const times = this.#block(Math.floor((number - 1) / BLOCK_SIZE));
    return Math.max(1, Math.ceil(times[(number - 1) % BLOCK_SIZE] ?? 0));
  }

  /** How many have arrived by the end of the round. */
  countBy(round: number): number {
    if (round < 1) return 0;
    const starts = this.#blockStarts;
    while ((starts.at(-1) ?? 0) <= round) this.#block(starts.length - 1);
    const index = starts.findLastIndex((start) => start <= round);
    return index * BLOCK_SIZE + this.#block(index).findIndex((time) => time > round);
  }

  #block(index: number): Float64Array {
    while (this.#blockStarts.length <= index) this.#draw(this.#blockStarts.length - 1);
    const cached = this.#blocks.get(index);
    if (cached) return cached;
    if (this.#blocks.size === CACHED_BLOCKS) this.#blocks.clear();
    const times = this.#draw(index);
    this.#blocks.set(index, times);
    return times;
  }

  #draw(index: number): Float64Array {
    const random = new Random(...this.#keys, index);
    let time = this.#blockStarts[index] ?? 0;
    const times = Float64Array.from({ length: BLOCK_SIZE }, () => (time -= log(1 - random.fraction()) / this.#rate));
    this.#blockStarts[index + 1] = time;
    return times;
  }
}
