import { at } from '@cellflow/base';
import { add, cross, length, ORIGIN, type Point, scale, subtract } from './vector.ts';

export type Polygon = readonly Point[];

/** The item at an index that may be one lap before or after the ring. */
export function around<Item>(ring: readonly Item[], index: number): Item {
  return at(ring, (index + ring.length) % ring.length);
}

/** The vector along side k. */
export function edge(polygon: Polygon, side: number): Point {
  return subtract(around(polygon, side + 1), around(polygon, side));
}

/** Sums of products lose their digits far from the origin, so they are taken from the first vertex. */
export function fromFirstVertex(polygon: Polygon): Point[] {
  return polygon.map((vertex) => subtract(vertex, at(polygon, 0)));
}

/** Positive for the winding that every `Shape` has: clockwise on a drawing, where y grows downward. */
export function signedArea(polygon: Polygon): number {
  const local = fromFirstVertex(polygon);
  return local.reduce((sum, vertex, index) => sum + cross(vertex, around(local, index + 1)), 0) / 2;
}

export function perimeter(polygon: Polygon): number {
  return polygon.reduce((sum, _, side) => sum + length(edge(polygon, side)), 0);
}

/** The centroid, as seen from the first vertex. */
function centroidOffset(polygon: Polygon): Point {
  const local = fromFirstVertex(polygon);
  const moment = local.reduce((sum, vertex, index) => {
    const next = around(local, index + 1);
    return add(sum, scale(add(vertex, next), cross(vertex, next)));
  }, ORIGIN);
  const weight = 6 * signedArea(polygon);
  return { x: moment.x / weight, y: moment.y / weight };
}

export function centroid(polygon: Polygon): Point {
  return add(at(polygon, 0), centroidOffset(polygon));
}

export function aroundCentroid(polygon: Polygon): Point[] {
  const offset = centroidOffset(polygon);
  return fromFirstVertex(polygon).map((vertex) => subtract(vertex, offset));
}

export function boundingBox(polygon: Polygon): readonly [left: number, top: number, right: number, bottom: number] {
  const [xs, ys] = [polygon.map(({ x }) => x), polygon.map(({ y }) => y)];
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

/** For a message, without the noise in the last digits. */
export function showPoint({ x, y }: Point): string {
  return `[${Number(x.toFixed(6))}, ${Number(y.toFixed(6))}]`;
}
