import type { LoadedPolicy, Scenario } from '@cellflow/scenario';

export type ParameterValue = number | string;

/** The figures of a summary's `trips`. */
export const TRIP_FIGURES = ['mean', 'p95', 'max', 'longestWait', 'backlog'] as const;
export const TRIP_MEASURES = TRIP_FIGURES.map((figure) => `trips.${figure}` as const);

/** What a sweep measures in each run, over all colors. The tables have every measure, and the plot shows one. */
export const MEASURES = ['throughput', ...TRIP_MEASURES] as const;
export type Measure = (typeof MEASURES)[number];

export interface Parameter {
  /** The column heading in tables. */
  readonly name: string;
  /** The title of the axis or legend in the plot. */
  readonly label: string;
}

/** One combination of values. It is run once for each seed. */
export interface SweepPoint {
  /** One value for each parameter. */
  readonly values: readonly ParameterValue[];
  readonly document: Scenario['document'];
  /** The throughput that the paper's authors recorded for this point, if any. */
  readonly recorded?: number | undefined;
}

export interface Sweep {
  /** The base name of the output files. */
  readonly name: string;
  /** The first parameter is the x axis, the second selects the line, and any others select the panel. */
  readonly parameters: readonly Parameter[];
  readonly points: readonly SweepPoint[];
  readonly rounds: number;
  readonly seeds: readonly number[];
  /** The measure on the plot's y axis. The default is the throughput. */
  readonly plot?: Measure | undefined;
  /** The user's policy, which replaces that of every point. */
  readonly loadedPolicy?: LoadedPolicy | undefined;
}

/** Settings that the command line can override. */
export interface SweepOverrides {
  readonly policy?: string | undefined;
  readonly rounds?: number | undefined;
  /** The number of seeds. They are numbered from 1. */
  readonly seeds?: number | undefined;
  readonly plot?: Measure | undefined;
}

export const SWEEP_LIMITS = {
  parameters: 8,
  points: 2_000,
  /** The total number of lines in all panels of the plot. */
  lines: 100,
  seeds: 10_000,
  runs: 100_000,
  rounds: 1_000_000_000,
} as const;

/** The integers from `first` to `last`, inclusive. */
export function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** Whether different seeds can give different runs. */
export function usesSeed({ document }: Pick<SweepPoint, 'document'>): boolean {
  const { colors = [], schedule = [] } = document as {
    colors?: { arrivals?: string }[];
    schedule?: { policy?: string }[];
  };
  const flows = Object.values(colors);
  const weaves = flows.length > 1 && [document, ...schedule].some(({ policy }) => policy === 'weave');
  const isRandom = document.placement === 'random' || document.randomFaults !== undefined;
  return isRandom || weaves || flows.some(({ arrivals }) => arrivals === 'poisson');
}
