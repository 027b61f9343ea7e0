import { at } from '@cellflow/base';
import type { Shape, Side } from './floor.ts';
import { around, aroundCentroid, edge, type Polygon } from './polygon.ts';
import { add, cross, dot, length, type Point, scale, subtract, TOLERANCE, unit } from './vector.ts';

/** Shapes that match this closely are the same: a transfer between them errs by well under `TOLERANCE`. */
export const EXACT = TOLERANCE / 4;

/** Where the center of a disc can be while it touches a side from within. It runs the way that the side does. */
export interface InnerSide {
  readonly from: Point;
  readonly to: Point;
}

/** A shape, with what building a floor needs to know of it. */
export interface MeasuredShape {
  readonly shape: Shape;
  /** Null where no disc can touch the side. */
  readonly innerSides: readonly (InnerSide | null)[];
}

type Line = Pick<Side, 'normal' | 'distance'>;

function lineOf(polygon: Polygon, side: number): Line {
  const along = unit(edge(polygon, side));
  const normal = { x: along.y, y: 0 - along.x };
  return { normal, distance: dot(normal, at(polygon, side)) };
}

/** The side's line, moved inward by the radius and cut off by every other side's. */
function innerSideOf(lines: readonly Line[], side: number, radius: number): InnerSide | null {
  const { normal, distance } = at(lines, side);
  const foot = scale(normal, distance - radius);
  const along = { x: -normal.y, y: normal.x };
  let [least, most] = [-Infinity, Infinity];
  for (const other of lines) {
    const room = other.distance - radius - dot(foot, other.normal);
    const approach = dot(along, other.normal);
    if (Math.abs(approach) < 1e-14) {
      if (room < -EXACT) return null;
    } else if (approach > 0) most = Math.min(most, room / approach);
    else least = Math.max(least, room / approach);
  }
  return least > most + EXACT ? null : { from: add(foot, scale(along, least)), to: add(foot, scale(along, most)) };
}

export function innerSidesOf({ sides }: Shape, radius: number): (InnerSide | null)[] {
  return sides.map((_, side) => innerSideOf(sides, side, radius));
}

/**
 * The paper's projection property, for one side: one direction takes every point of the cell to it. That is so unless
 * the two sides next to it spread apart behind it. Only triangles and parallelograms have it on all sides.
 */
export function projectsOnto(polygon: Polygon, side: number): boolean {
  const [before, after] = [edge(polygon, side - 1), edge(polygon, side + 1)];
  return cross(before, after) <= EXACT * Math.min(length(before), length(after));
}

function moveVectorOf(polygon: Polygon, side: number, normal: Point): Point {
  // The centroid is the origin, so this is the way from the opposite vertex through it.
  if (polygon.length === 3) return unit(subtract({ x: 0, y: 0 }, around(polygon, side + 2)));
  return projectsOnto(polygon, side) ? unit(edge(polygon, side - 1)) : normal;
}

/** From a strictly convex polygon of positive area, anywhere in the plane. */
export function measureShape(vertices: Polygon, radius: number): MeasuredShape {
  const polygon = aroundCentroid(vertices);
  const lines = polygon.map((_, side) => lineOf(polygon, side));
  const innerSides = lines.map((_, side) => innerSideOf(lines, side, radius));
  const sides = lines.map(({ normal, distance }, side): Side => {
    const inner = innerSides[side];
    // Nothing is steered to a side with no inner side: it is a wall.
    const innerMiddle = inner ? scale(add(inner.from, inner.to), 0.5) : scale(normal, distance - radius);
    return { normal, distance, moveVector: moveVectorOf(polygon, side, normal), innerMiddle };
  });
  return { shape: { polygon, sides }, innerSides };
}

export function fitsDisc({ innerSides }: MeasuredShape): boolean {
  return innerSides.some((inner) => inner !== null);
}
