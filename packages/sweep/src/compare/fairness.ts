import { at } from '@cellflow/base';
import type { GridState, Summary } from '@cellflow/history';

/** The max-min fair shares of a total: equal, except that nobody gets more than its demand. */
function fairShares(total: number, demands: readonly number[]): number[] {
  let [left, level] = [total, Infinity];
  for (const [index, demand] of demands.toSorted((a, b) => a - b).entries()) {
    level = left / (demands.length - index);
    if (demand >= level) break;
    left -= demand;
  }
  return demands.map((demand) => Math.min(demand, level));
}

/**
 * Jain's index of what each color got, relative to its fair share. It is 1 if all got that, and 1/n if one of n got
 * everything. Null if nothing was delivered.
 */
export function jainIndex(colors: readonly { readonly delivered: number; readonly demand: number }[]): number | null {
  const wanting = colors.filter(({ demand }) => demand > 0);
  const total = wanting.reduce((sum, { delivered }) => sum + delivered, 0);
  if (total === 0) return null;
  const shares = fairShares(
    total,
    wanting.map(({ demand }) => demand),
  );
  const ratios = wanting.map(({ delivered }, index) => delivered / at(shares, index));
  const [sum, squares] = [ratios.reduce((a, b) => a + b), ratios.reduce((a, b) => a + b * b, 0)];
  return (sum * sum) / (ratios.length * squares);
}

/** A color's demand is all that has come due. An endless source's has no limit. */
export function fairnessOf({ delivered, trips }: Summary, gridState: GridState): number | null {
  const { scenario } = gridState;
  return jainIndex(
    scenario.colors.map(({ name, sources }, color) => {
      const initial = scenario.initial.filter((entity) => entity.color === color).length;
      const placed = sources.reduce((sum, cell) => sum + gridState.placedBy(cell, color), initial);
      return { delivered: delivered[name] ?? 0, demand: placed + (trips[name]?.backlog ?? Infinity) };
    }),
  );
}
