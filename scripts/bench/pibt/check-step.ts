/** Checks a planned step. It shares no code with the planner. */
import { assert, at } from '@cellflow/base';
import type { CellId, Floor } from '@cellflow/geometry';

/** Throws if an entity skips a cell, or if two collide or swap. Both lists hold the cell of each entity. */
export function checkStep(floor: Floor, before: readonly CellId[], after: readonly CellId[]): void {
  assert(new Set(after).size === before.length, 'no two entities end a step on one cell');
  const destinationFrom = new Map(before.map((cell, entity) => [cell, at(after, entity)]));
  for (const [from, to] of destinationFrom) {
    if (from === to) continue;
    assert(
      at(floor.cells, from).neighbors.some(({ id }) => id === to),
      'an entity moves only to a neighbor',
    );
    assert(destinationFrom.get(to) !== from, 'no two entities swap cells');
  }
}
