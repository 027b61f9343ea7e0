/**
 * When a source's rate makes its entities due. This restates `hasEntityDue` in the protocol, which this package may not
 * import. A test holds the two together.
 */
import { type CellId, TOLERANCE } from '@cellflow/geometry';
import { PoissonArrivals } from '@cellflow/random';
import type { Flow } from '@cellflow/scenario';

export type DueTimes = Pick<PoissonArrivals, 'countBy' | 'roundOf'>;

function evenArrivals(rate: number): DueTimes {
  const countBy = (round: number): number =>
    Math.min(Math.floor(rate * round * (1 + TOLERANCE)), Number.MAX_SAFE_INTEGER);
  return {
    countBy,
    roundOf(number) {
      // Floating-point error can put the quotient one round off in either direction.
      const round = Math.ceil(number / (rate * (1 + TOLERANCE)));
      if (countBy(round - 1) >= number) return round - 1;
      return countBy(round) >= number ? round : round + 1;
    },
  };
}

/** Null if the color has no rate. */
export function dueTimesOf({ rate, arrivals }: Flow, color: number, cell: CellId, seed: number): DueTimes | null {
  if (rate === null) return null;
  return arrivals === 'poisson' ? new PoissonArrivals(rate, seed, cell, color) : evenArrivals(rate);
}
