import { assert } from '@cellflow/base';
import type { Point } from '@cellflow/geometry';
import type { Color } from './cell.ts';

/** An entity on a cell. Its position is relative to the cell's centroid. */
export interface Entity extends Point {
  readonly id: string;
}

/** A cell's durable state: the part that is journaled and survives a crash. */
export interface Cargo {
  /** The color of the entities, or null if there are none. All entities on a cell have the same color. */
  readonly color: Color | null;
  readonly entities: readonly Entity[];
  /** How many entities each of the cell's sources has placed, in the order of their colors. */
  readonly placed: readonly number[];
  /** Only on a target with a dwell: for each of its `targets`, the round of the latest delivery, or 0. */
  readonly deliveredIn?: readonly number[] | undefined;
}

/** Replaces the cargo's entities. The color becomes null if there are none. */
export function withEntities(cargo: Cargo, color: Color | null, entities: readonly Entity[]): Cargo {
  assert(color !== null || entities.length === 0, 'the entities on a cell have a color');
  const { placed, deliveredIn } = cargo;
  if (entities.length === 0) color = null;
  return deliveredIn ? { color, entities, placed, deliveredIn } : { color, entities, placed };
}
