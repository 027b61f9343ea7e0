import type { Summary } from '@cellflow/history';
import type { SweepPoint } from './sweep.ts';

export interface PointResult {
  readonly point: SweepPoint;
  /** One run for each of the sweep's seeds, in the same order. */
  readonly runs: readonly Summary[];
}

/** Statistics of the throughput across seeds. */
export interface ThroughputStats {
  readonly mean: number;
  /** The sample standard deviation. Null if there is only one seed. */
  readonly deviation: number | null;
  readonly min: number;
  readonly max: number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Rounds to 8 significant digits, to hide floating-point noise. */
const roundOff = (value: number): number => Number(value.toPrecision(8));

export function deliveredIn({ delivered }: Summary): number {
  return sum(Object.values(delivered));
}

/** The paper's K-round throughput, summed over the colors. */
export function throughput(run: Summary): number {
  return roundOff(deliveredIn(run) / run.rounds);
}

export function throughputStats(runs: readonly Summary[]): ThroughputStats {
  const values = runs.map((run) => deliveredIn(run) / run.rounds);
  const [min, max] = [Math.min(...values), Math.max(...values)];
  const mean = min === max ? min : sum(values) / values.length;
  const variance = sum(values.map((value) => (value - mean) ** 2)) / (values.length - 1);
  return {
    mean: roundOff(mean),
    deviation: values.length > 1 ? roundOff(Math.sqrt(variance)) : null,
    min: roundOff(min),
    max: roundOff(max),
  };
}
