import { meanTrip, type Trips } from './trips.ts';

/** Each trip up to this long has a bucket of its own. Every doubling beyond it has half this many buckets. */
const EXACT_UP_TO_ROUNDS = 4096;

/** The upper end of the bucket for a trip. It exceeds `rounds` by less than 0.05%. */
function bucketOf(rounds: number): number {
  let width = 1;
  while (rounds > EXACT_UP_TO_ROUNDS * width) width *= 2;
  return Math.ceil(rounds / width) * width;
}

/** Counts trips by their length. Its size grows with the logarithm of the longest trip, not with the number of trips. */
export class TripHistogram {
  /** How many trips each bucket holds, by its upper end. Empty buckets have no entry. */
  readonly #buckets = new Map<number, number>();
  #count = 0;
  #totalRounds = 0;
  #max = 0;

  add(rounds: number): void {
    const bucket = bucketOf(rounds);
    this.#buckets.set(bucket, (this.#buckets.get(bucket) ?? 0) + 1);
    this.#count++;
    this.#totalRounds += rounds;
    this.#max = Math.max(this.#max, rounds);
  }

  summary(): Pick<Trips, 'mean' | 'p95' | 'max'> {
    return {
      mean: meanTrip(this.#totalRounds, this.#count),
      p95: this.#percentile(95),
      max: this.#count === 0 ? null : this.#max,
    };
  }

  /** The nearest-rank percentile, or null if there are no trips. */
  #percentile(percent: number): number | null {
    let remaining = Math.ceil((percent * this.#count) / 100);
    for (const bucket of Float64Array.from(this.#buckets.keys()).sort()) {
      remaining -= this.#buckets.get(bucket) ?? 0;
      if (remaining <= 0) return Math.min(bucket, this.#max);
    }
    return null;
  }
}
