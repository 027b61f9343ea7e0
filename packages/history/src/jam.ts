import { widestDiameter } from '@cellflow/geometry';
import type { Scenario } from '@cellflow/scenario';

/** For each cell: a distance counting up to its cap, a source's wait, and the waves that rebuild and pass a lock. */
const CONTROL_ROUNDS_PER_CELL = 20;
/** The fixed delays, which matter on a floor of a few cells. */
const SLACK_ROUNDS = 100;

/**
 * K: after this many rounds with no delivery, while some entity has a live route, the run is jammed. It allows for the
 * control variables to stabilize and then for one entity to cross every cell of the floor at its widest.
 */
export function jamRounds({ floor, entities }: Pick<Scenario, 'floor' | 'entities'>): number {
  return (
    SLACK_ROUNDS + floor.cells.length * (CONTROL_ROUNDS_PER_CELL + Math.ceil(widestDiameter(floor) / entities.speed))
  );
}
