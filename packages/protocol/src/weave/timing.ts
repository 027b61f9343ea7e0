/** The two times from which the policy derives all others that concern moving entities. Both are in rounds. */
import type { Cell } from '../cell.ts';

/** About how long an entity takes to pass through the cell. It is 6 on a square with the default sizes. */
export function crossingRounds({ shape: { sides }, speed, config: { entities } }: Cell): number {
  let distances = 0;
  for (const side of sides) distances += side.distance;
  const meanWidth = (2 * distances) / sides.length;
  return Math.max(1, Math.round((meanWidth - 2 * entities.radius) / speed));
}

/** The least time between two entities that follow each other through the cell. It is 5 with the default sizes. */
export function headwayRounds(cell: Cell): number {
  const { entities, mode } = cell.config;
  const oneAtATime = crossingRounds(cell) + 1;
  if (mode === 'single') return oneAtATime;
  return Math.min(oneAtATime, Math.ceil((2 * entities.radius + entities.gap) / cell.speed));
}
