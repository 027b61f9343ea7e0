import type { Summary } from '@cellflow/history';
import type { Point } from './sweep.ts';

export interface Result {
  readonly point: Point;
  /** One for each of the sweep's seeds, in their order. */
  readonly runs: readonly Summary[];
}

/** Throughput over the seeds. */
export interface Spread {
  readonly mean: number;
  /** The sample's standard deviation; null for one seed. */
  readonly deviation: number | null;
  readonly least: number;
  readonly most: number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Drops the noise of binary fractions. */
const tidy = (value: number): number => Number(value.toPrecision(8));

export function deliveredIn({ delivered }: Summary): number {
  return sum(Object.values(delivered));
}

/** The paper's K-round throughput, summed over the colors. */
export function throughput(run: Summary): number {
  return tidy(deliveredIn(run) / run.rounds);
}

export function spreadOf(runs: readonly Summary[]): Spread {
  const values = runs.map((run) => deliveredIn(run) / run.rounds);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const mean = least === most ? least : sum(values) / values.length;
  const variance = sum(values.map((value) => (value - mean) ** 2)) / (values.length - 1);
  return {
    mean: tidy(mean),
    deviation: values.length > 1 ? tidy(Math.sqrt(variance)) : null,
    least: tidy(least),
    most: tidy(most),
  };
}
