import { at } from '@cellflow/base';
import type { GridState, RoundRecord } from '@cellflow/history';

/** What has happened on each cell since round 0, by cell. */
export interface CellUsage {
  /** How many entities have been placed on it, or have entered it. */
  readonly entered: Uint32Array;
  /** The rounds in which entities stood still on it, summed over the entities. */
  readonly waited: Uint32Array;
}

export const noUsage = (cellCount: number): CellUsage => ({
  entered: new Uint32Array(cellCount),
  waited: new Uint32Array(cellCount),
});

export const copyOfUsage = ({ entered, waited }: CellUsage): CellUsage => ({
  entered: entered.slice(),
  waited: waited.slice(),
});

/** `before` is the grid state that the record has not been applied to yet. */
export function addUsage({ entered, waited }: CellUsage, before: GridState, { events, changes }: RoundRecord): void {
  const changed = new Set(events.clear);
  for (const { cell, cargo, delivered } of changes) {
    const earlier = before.cargoOf(cell).entities;
    changed.add(cell);
    entered[cell] = at(entered, cell) + delivered.length;
    for (const { id, x, y } of cargo.entities) {
      const old = earlier.find((entity) => entity.id === id);
      if (!old) entered[cell] = at(entered, cell) + 1;
      else if (old.x === x && old.y === y) waited[cell] = at(waited, cell) + 1;
    }
  }
  for (const { cell, entities } of before.occupants())
    if (!changed.has(cell)) waited[cell] = at(waited, cell) + entities.length;
}
