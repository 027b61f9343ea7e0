/** Computes a cell's `Shape` from its polygon: the normal, the inner side and the move vector of each side. */
import { at } from '@cellflow/base';
import type { Shape, Side } from './floor.ts';
import { atCyclic, edge, type Polygon, relativeToCentroid } from './polygon.ts';
import { add, cross, dot, length, type Point, scale, subtract, TOLERANCE, unit } from './vector.ts';

/**
 * Shapes that differ by less than this count as equal. The error of a transfer between them is well below `TOLERANCE`.
 */
export const SHAPE_TOLERANCE = TOLERANCE / 4;

/** The segment of centers whose discs touch a side from inside. It has the same direction as the side. */
export interface InnerSide {
  readonly from: Point;
  readonly to: Point;
}

/** A shape together with its inner sides, which are needed only while a floor is built. */
export interface MeasuredShape {
  readonly shape: Shape;
  /** Indexed by side. Null for a side that no disc can touch. */
  readonly innerSides: readonly (InnerSide | null)[];
}

type Line = Pick<Side, 'normal' | 'distance'>;

function lineOf(polygon: Polygon, side: number): Line {
  const along = unit(edge(polygon, side));
  const normal = { x: along.y, y: 0 - along.x };
  return { normal, distance: dot(normal, at(polygon, side)) };
}

/** Moves the side's line inward by the radius, and clips it against the other sides' lines, also moved inward. */
function innerSideOf(lines: readonly Line[], side: number, radius: number): InnerSide | null {
  const { normal, distance } = at(lines, side);
  const foot = scale(normal, distance - radius);
  const along = { x: -normal.y, y: normal.x };
  let [min, max] = [-Infinity, Infinity];
  for (const other of lines) {
    const room = other.distance - radius - dot(foot, other.normal);
    const approach = dot(along, other.normal);
    if (Math.abs(approach) < 1e-14) {
      if (room < -SHAPE_TOLERANCE) return null;
    } else if (approach > 0) max = Math.min(max, room / approach);
    else min = Math.max(min, room / approach);
  }
  return min > max + SHAPE_TOLERANCE ? null : { from: add(foot, scale(along, min)), to: add(foot, scale(along, max)) };
}

export function innerSidesOf({ sides }: Shape, radius: number): (InnerSide | null)[] {
  return sides.map((_, side) => innerSideOf(sides, side, radius));
}

/**
 * Whether a side has the paper's projection property: there is one direction along which every point of the cell
 * reaches the side. That holds unless the two adjacent sides diverge as they lead away from it. Only triangles and
 * parallelograms have the property on all sides.
 */
export function projectsOnto(polygon: Polygon, side: number): boolean {
  const [before, after] = [edge(polygon, side - 1), edge(polygon, side + 1)];
  return cross(before, after) <= SHAPE_TOLERANCE * Math.min(length(before), length(after));
}

function moveVectorOf(polygon: Polygon, side: number, normal: Point): Point {
  // The centroid is the origin, so this is the direction from the opposite vertex through the centroid.
  if (polygon.length === 3) return unit(subtract({ x: 0, y: 0 }, atCyclic(polygon, side + 2)));
  return projectsOnto(polygon, side) ? unit(edge(polygon, side - 1)) : normal;
}

/** The vertices must form a strictly convex polygon with a positive area. It may lie anywhere in the plane. */
export function measureShape(vertices: Polygon, radius: number): MeasuredShape {
  const polygon = relativeToCentroid(vertices);
  const lines = polygon.map((_, side) => lineOf(polygon, side));
  const innerSides = lines.map((_, side) => innerSideOf(lines, side, radius));
  const sides = lines.map(({ normal, distance }, side): Side => {
    const inner = innerSides[side];
    // A side without an inner side is a wall. No entity moves toward it, so its `innerMiddle` is a placeholder.
    const innerMiddle = inner ? scale(add(inner.from, inner.to), 0.5) : scale(normal, distance - radius);
    return { normal, distance, moveVector: moveVectorOf(polygon, side, normal), innerMiddle };
  });
  return { shape: { polygon, sides }, innerSides };
}

export function fitsDisc({ innerSides }: MeasuredShape): boolean {
  return innerSides.some((inner) => inner !== null);
}
