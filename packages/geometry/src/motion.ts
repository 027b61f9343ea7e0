/** How discs move within a cell and cross to its neighbors. Points are relative to the cell's centroid. */
import type { EntityParameters, Floor, Mode, Shape, Side } from './floor.ts';
import { boundingBox } from './polygon.ts';
import { add, distance, dot, length, type Point, subtract, TOLERANCE, unit } from './vector.ts';

/** The distance from a point to the line through a side. It is positive inside the cell. */
export function depth(point: Point, side: Side): number {
  return side.distance - dot(point, side.normal);
}

/** Whether a disc centered at the point lies entirely inside the shape. */
export function holdsDisc(shape: Shape, point: Point, radius: number): boolean {
  return shape.sides.every((side) => depth(point, side) >= radius - TOLERANCE);
}

/** Whether an entity at the point would be at least the required gap away from all the others. */
export function keepsGap(point: Point, others: readonly Point[], { radius, gap }: EntityParameters): boolean {
  return others.every((other) => distance(point, other) >= 2 * radius + gap - TOLERANCE);
}

/** The straight path that an entity takes to a side. */
export interface Course {
  /** A unit vector. In mode `many` it is the same for all entities of the cell. */
  readonly direction: Point;
  /** How far the entity can go before its disc touches the side. */
  readonly remaining: number;
}

export function courseTo(side: Side, point: Point, mode: Mode, radius: number): Course {
  if (mode === 'many') {
    const remaining = (depth(point, side) - radius) / dot(side.moveVector, side.normal);
    return { direction: side.moveVector, remaining: Math.max(0, remaining) };
  }
  const toMiddle = subtract(side.innerMiddle, point);
  const remaining = length(toMiddle);
  return { direction: remaining > 0 ? unit(toMiddle) : side.normal, remaining };
}

export function advance(point: Point, direction: Point, step: number): Point {
  return { x: point.x + direction.x * step, y: point.y + direction.y * step };
}

/**
 * The point at which an entity leaves the cell, relative to the midpoint of the inner side. A transfer translates the
 * sender's inner side onto the receiver's, so the receiver needs only this offset.
 */
export function crossingOffset(side: Side, point: Point, { direction, remaining }: Course): Point {
  return subtract(advance(point, direction, remaining), side.innerMiddle);
}

/** Where an entity arrives on the receiver, given the receiver's side and the sender's `crossingOffset`. */
export function landingPoint(side: Side, offset: Point): Point {
  return add(side.innerMiddle, offset);
}

/** The point of the shape's bounding box at the given fractions of its width and height. */
export function pointInBox({ polygon }: Shape, across: number, down: number): Point {
  const [left, top, right, bottom] = boundingBox(polygon);
  return { x: left * (1 - across) + right * across, y: top * (1 - down) + bottom * down };
}

/** The greatest distance between two points of the shape. */
function diameter({ polygon }: Shape): number {
  return Math.max(...polygon.map((a) => Math.max(...polygon.map((b) => distance(a, b)))));
}

/** The largest diameter of any cell on the floor. */
export function widestDiameter({ cells }: Floor): number {
  let widest = 0;
  for (const shape of new Set(cells.map((cell) => cell.shape))) widest = Math.max(widest, diameter(shape));
  return widest;
}
