import type { Point } from './vector.ts';

/** A cell's index on its floor, from 0. */
export type CellId = number;

/** One side of a cell, for entities of one radius. Points are relative to the cell's centroid. */
export interface Side {
  /** The outward unit normal. */
  readonly normal: Point;
  /** From the centroid to the side's line. */
  readonly distance: number;
  /** The paper's move vector: the unit vector that drives every point of the cell to this side. Unused in mode `single`. */
  readonly moveVector: Point;
  /** The middle of the inner side: where centers can be when their discs touch this side from within. */
  readonly innerMiddle: Point;
}

/** A convex polygon around its centroid. Congruent cells in the same pose share one object. */
export interface Shape {
  readonly polygon: readonly Point[];
  /** Side k runs from vertex k to vertex k + 1. */
  readonly sides: readonly Side[];
}

export interface Neighbor {
  readonly id: CellId;
  /** The index, in this cell's shape, of the side that the two share. */
  readonly side: number;
}

export interface FloorCell {
  readonly name: string;
  /** The centroid, in the floor's coordinates. */
  readonly center: Point;
  readonly shape: Shape;
  /** The cells that entities can cross to, by rising id. The relation is symmetric. */
  readonly neighbors: readonly Neighbor[];
}

/** `many`: cells carry many entities, as in the paper. `single`: one a cell, which any convex partition allows. */
export type Mode = 'many' | 'single';

export interface Floor {
  readonly cells: readonly FloorCell[];
  readonly mode: Mode;
}

/** The paper's l, r_s and v. */
export interface EntityParameters {
  readonly radius: number;
  readonly gap: number;
  readonly speed: number;
}
