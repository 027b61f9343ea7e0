import type { Point } from '@cellflow/geometry';
import type { Color } from './cell.ts';

/** The position is relative to the centroid of the entity's cell. */
export interface Entity extends Point {
  readonly id: string;
}

/** The part of a cell's state that survives a crash. */
export interface Cargo {
  /** The color of the entities; null when there are none. */
  readonly color: Color | null;
  readonly entities: readonly Entity[];
  /** How many entities each of the cell's sources has placed, in the order of their colors. */
  readonly placed: readonly number[];
}

export function withEntities(cargo: Cargo, color: Color | null, entities: readonly Entity[]): Cargo {
  return { color: entities.length > 0 ? color : null, entities, placed: cargo.placed };
}
