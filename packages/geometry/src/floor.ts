import type { Point } from './vector.ts';

/** A cell's index on its floor, from 0. */
export type CellId = number;

/** The cells in ascending order, each once. */
export function sortedUnique(cells: Iterable<CellId>): CellId[] {
  return [...new Set(cells)].sort((a, b) => a - b);
}

/** One side of a cell, computed for a given entity radius. Points are relative to the cell's centroid. */
export interface Side {
  /** The outward unit normal. */
  readonly normal: Point;
  /** The distance from the centroid to the line through the side. */
  readonly distance: number;
  /**
   * The paper's move vector: the unit vector along which every point of the cell reaches this side. Unused in mode
   * `single`.
   */
  readonly moveVector: Point;
  /** The midpoint of the inner side, which is the segment of centers whose discs touch this side from inside. */
  readonly innerMiddle: Point;
}

/** A convex polygon whose centroid is the origin. Congruent cells with the same orientation share one object. */
export interface Shape {
  readonly polygon: readonly Point[];
  /** Side k runs from vertex k to vertex k + 1. */
  readonly sides: readonly Side[];
}

export interface Neighbor {
  readonly id: CellId;
  /** The index of the shared side in this cell's shape. */
  readonly side: number;
  /** Absent if entities cross the side in both directions. Messages always do. */
  readonly way?: Way;
  /** Set if the side is part of a one-way loop: entities that have crossed it can come around to it again. See loops.ts. */
  readonly onLoop?: true;
}

/** Entities cross a side only `out` of the cell, only `in` to it, or not at all. */
export type Way = 'out' | 'in' | 'wall';

export const isExit = ({ way }: Neighbor): boolean => way === undefined || way === 'out';
export const isEntrance = ({ way }: Neighbor): boolean => way === undefined || way === 'in';
/** Whether entities may leave by the side, and could find their way back. */
export const isDetour = ({ way, onLoop }: Neighbor): boolean => way === undefined || (way === 'out' && onLoop === true);

export interface FloorCell {
  readonly name: string;
  /** The centroid, in the floor's coordinates. */
  readonly center: Point;
  readonly shape: Shape;
  /** The cells that share a side which a disc can pass, in ascending order of id. The relation is symmetric. */
  readonly neighbors: readonly Neighbor[];
}

/**
 * In mode `many` a cell can hold several entities, as in the paper. In mode `single` it holds at most one, which works
 * on any convex partition.
 */
export type Mode = 'many' | 'single';

export interface Floor {
  readonly cells: readonly FloorCell[];
  readonly mode: Mode;
}

/** The paper calls these l, r_s and v. */
export interface EntityParameters {
  readonly radius: number;
  readonly gap: number;
  readonly speed: number;
}
