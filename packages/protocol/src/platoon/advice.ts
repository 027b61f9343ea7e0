/** Tells a user before a run that policy `platoon` would be slow. docs/scenarios.md has the figures behind the thresholds. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { adviseWeave, type ColorOutline, hasTraffic, type ScenarioOutline } from '../slow-traffic.ts';

const MANY_RIVALS = 8;

/** For each color, the colors with which it has one of the given cells in common, itself included, as a bit set. */
function overlaps(colors: readonly ColorOutline[], cellsOf: (color: ColorOutline) => Iterable<CellId>): bigint[] {
  const colorsOn = new Map<CellId, bigint>();
  colors.forEach((color, index) => {
    const bit = 1n << BigInt(index);
    for (const cell of cellsOf(color)) colorsOn.set(cell, (colorsOn.get(cell) ?? 0n) | bit);
  });
  return colors.map((color) => [...cellsOf(color)].reduce((bits, cell) => bits | (colorsOn.get(cell) ?? 0n), 0n));
}

const countBits = (bits: bigint): number => bits.toString(2).replaceAll('0', '').length;

/**
 * A clause about the color with the most rivals, or null if none has many. Colors with a source or a target in common do
 * not count, because they take turns at that cell under any policy.
 */
function crowdedRoute(outline: ScenarioOutline): string | null {
  const colors = outline.colors.filter(hasTraffic);
  const onPath = overlaps(colors, ({ path }) => path);
  const atSource = overlaps(colors, ({ sources }) => sources);
  const atTarget = overlaps(colors, ({ targets }) => targets);
  const rivals = onPath.map((bits, index) => countBits(bits & ~at(atSource, index) & ~at(atTarget, index)));
  const most = Math.max(0, ...rivals);
  if (most < MANY_RIVALS) return null;
  return `${at(colors, rivals.indexOf(most)).name} takes turns with ${most} colors whose routes share cells with its own`;
}

export function slowTrafficAdvice(outline: ScenarioOutline): string | null {
  return adviseWeave('platoon', [crowdedRoute(outline)], 'routes around other colors and claims no whole routes');
}
