import type { Scenario } from '@cellflow/scenario';

export type Value = number | string;

export interface Parameter {
  /** Heads its column in a table. */
  readonly name: string;
  /** Titles its axis or legend in a plot. */
  readonly label: string;
}

/** One combination of values. It is run once for each seed. */
export interface Point {
  /** One for each parameter. */
  readonly values: readonly Value[];
  readonly document: Scenario['document'];
  /** The throughput that the paper's authors recorded here. */
  readonly recorded?: number | undefined;
}

export interface Sweep {
  /** What its files are called. */
  readonly name: string;
  /** The first runs along the x axis, the second tells the lines apart, and the rest make panels. */
  readonly parameters: readonly Parameter[];
  readonly points: readonly Point[];
  readonly rounds: number;
  readonly seeds: readonly number[];
}

/** What the command line may change. */
export interface SweepOverrides {
  readonly policy?: string | undefined;
  readonly rounds?: number | undefined;
  /** How many, counted from 1. */
  readonly seeds?: number | undefined;
}

export const SWEEP_LIMITS = {
  parameters: 8,
  points: 2_000,
  /** Lines of the plot, in all its panels. */
  lines: 100,
  seeds: 10_000,
  runs: 100_000,
  rounds: 1_000_000_000,
} as const;

/** From `first` to `last`, both included. */
export function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** Whether different seeds can give different runs. */
export function usesSeed({ document }: Point): boolean {
  return document.placement === 'random' || document.randomFaults !== undefined;
}
