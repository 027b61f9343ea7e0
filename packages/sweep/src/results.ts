import { combinedTrips, type Summary } from '@cellflow/history';
import { type Measure, type SweepPoint, TRIP_FIGURES } from './sweep.ts';

export interface PointResult {
  readonly point: SweepPoint;
  /** One run for each of the sweep's seeds, in the same order. */
  readonly runs: readonly Summary[];
}

/** Statistics of a measure across seeds. */
export interface Stats {
  readonly mean: number;
  /** The sample standard deviation. Null if there is only one value. */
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

export function statsOf(values: readonly number[]): Stats {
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

export function throughputStats(runs: readonly Summary[]): Stats {
  return statsOf(runs.map((run) => deliveredIn(run) / run.rounds));
}

/** Leaves out the runs in which the measure has no value, and returns null if it has none in any. */
export function measureStats(runs: readonly Summary[], measure: Measure): Stats | null {
  const figure = TRIP_FIGURES.find((name) => measure === `trips.${name}`);
  if (figure === undefined) return throughputStats(runs);
  const values = runs.flatMap((run) => combinedTrips(run)[figure] ?? []);
  return values.length > 0 ? statsOf(values) : null;
}
