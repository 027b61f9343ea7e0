/** What the policies share about the colors' priorities. Only their order matters, and not how far apart they are. */
import type { Color, SharedConfig } from './cell.ts';

export interface Priority {
  /** As the scenario gives it. */
  readonly value: number;
  /** Its place among the scenario's priorities, from 0 for the lowest to 1 for the highest. */
  readonly level: number;
}

/** While a higher priority waits, a color's turn is this share of `batch`. */
const OUTRANKED_SHARE = 0.25;

export function rankPriorities(values: readonly number[]): Priority[] {
  const distinct = [...new Set(values)].sort((a, b) => a - b);
  return values.map((value) => ({ value, level: distinct.indexOf(value) / Math.max(1, distinct.length - 1) }));
}

export const levelOf = ({ priorities }: SharedConfig, color: Color): number => priorities?.[color]?.level ?? 0;

/** Whether color `a` has a higher priority than `b`. */
export const outranks = (config: SharedConfig, a: Color, b: Color): boolean => levelOf(config, a) > levelOf(config, b);

/** How many entities a color sends in one turn. It is at least one, so no color starves. */
export function turnSize({ batch }: SharedConfig, isOutranked: boolean | undefined): number {
  return isOutranked ? Math.ceil(OUTRANKED_SHARE * batch) : batch;
}
