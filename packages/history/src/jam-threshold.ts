import { widestDiameter } from '@cellflow/geometry';
import type { Scenario } from '@cellflow/scenario';

/**
 * Rounds allowed per cell for `dist` to count up to its cap, for a source to wait, and for waves to rebuild and pass a
 * lock.
 */
const CONTROL_ROUNDS_PER_CELL = 20;
/** Covers the delays that do not grow with the floor. They matter on a floor of only a few cells. */
const SLACK_ROUNDS = 100;

/**
 * The jam threshold, called K in the docs. A run is jammed after this many rounds with no delivery, fault or action, while
 * some entity has a live route. That is enough time for the control variables to stabilize, and then for one entity to
 * cross every cell at that cell's speed, even if all were as wide as the widest, and to wait out the longest dwell.
 */
export function jamRounds({
  floor,
  entities,
  speeds,
  colors,
}: Pick<Scenario, 'floor' | 'entities' | 'speeds' | 'colors'>): number {
  const width = widestDiameter(floor);
  let crossings = (floor.cells.length - speeds.size) * Math.ceil(width / entities.speed);
  for (const speed of speeds.values()) crossings += Math.ceil(width / speed);
  const longestDwell = Math.max(0, ...colors.map(({ dwell }) => dwell));
  return SLACK_ROUNDS + floor.cells.length * CONTROL_ROUNDS_PER_CELL + crossings + longestDwell;
}
