import { at } from '@cellflow/base';
import { add, cross, length, ORIGIN, type Point, scale, subtract } from './vector.ts';

export type Polygon = readonly Point[];

/** The item at an index that wraps around. The index must be at least `-ring.length`. */
export function atCyclic<Item>(ring: readonly Item[], index: number): Item {
  return at(ring, (index + ring.length) % ring.length);
}

/** The vector from the start of a side to its end. */
export function edge(polygon: Polygon, side: number): Point {
  return subtract(atCyclic(polygon, side + 1), atCyclic(polygon, side));
}

/** Translates the polygon so that its first vertex is the origin. Sums of products lose precision far from it. */
export function relativeToFirstVertex(polygon: Polygon): Point[] {
  return polygon.map((vertex) => subtract(vertex, at(polygon, 0)));
}

/** Positive for the winding that every `Shape` has, which is clockwise when y grows downward. */
export function signedArea(polygon: Polygon): number {
  const local = relativeToFirstVertex(polygon);
  return local.reduce((sum, vertex, index) => sum + cross(vertex, atCyclic(local, index + 1)), 0) / 2;
}

export function perimeter(polygon: Polygon): number {
  return polygon.reduce((sum, _, side) => sum + length(edge(polygon, side)), 0);
}

/** The centroid, relative to the first vertex. */
function centroidOffset(polygon: Polygon): Point {
  const local = relativeToFirstVertex(polygon);
  const moment = local.reduce((sum, vertex, index) => {
    const next = atCyclic(local, index + 1);
    return add(sum, scale(add(vertex, next), cross(vertex, next)));
  }, ORIGIN);
  const weight = 6 * signedArea(polygon);
  return { x: moment.x / weight, y: moment.y / weight };
}

export function centroid(polygon: Polygon): Point {
  return add(at(polygon, 0), centroidOffset(polygon));
}

/** Translates the polygon so that its centroid is the origin. */
export function relativeToCentroid(polygon: Polygon): Point[] {
  const offset = centroidOffset(polygon);
  return relativeToFirstVertex(polygon).map((vertex) => subtract(vertex, offset));
}

export function boundingBox(polygon: Polygon): readonly [left: number, top: number, right: number, bottom: number] {
  const [xs, ys] = [polygon.map(({ x }) => x), polygon.map(({ y }) => y)];
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

/** Formats a point for a message, rounded to hide floating-point noise. */
export function formatPoint({ x, y }: Point): string {
  return `[${Number(x.toFixed(6))}, ${Number(y.toFixed(6))}]`;
}
