import type { EntityParameters, Floor, Mode, Shape, Side } from './floor.ts';
import { boundingBox } from './polygon.ts';
import { add, distance, dot, length, type Point, subtract, TOLERANCE, unit } from './vector.ts';

/** How far a point lies inside a side. */
export function depth(point: Point, side: Side): number {
  return side.distance - dot(point, side.normal);
}

/** Whether a disc around the point lies wholly inside the shape. */
export function holdsDisc(shape: Shape, point: Point, radius: number): boolean {
  return shape.sides.every((side) => depth(point, side) >= radius - TOLERANCE);
}

/** Whether an entity at the point would keep the gap to all the others. */
export function keepsGap(point: Point, others: readonly Point[], { radius, gap }: EntityParameters): boolean {
  return others.every((other) => distance(point, other) >= 2 * radius + gap - TOLERANCE);
}

/** The way of one entity to a side. */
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
  const way = subtract(side.innerMiddle, point);
  const remaining = length(way);
  return { direction: remaining > 0 ? unit(way) : side.normal, remaining };
}

export function advance(point: Point, direction: Point, step: number): Point {
  return { x: point.x + direction.x * step, y: point.y + direction.y * step };
}

/**
 * Where along the inner side an entity leaves, from the side's middle. A transfer is the translation of one inner side
 * onto the other, so this is all that the receiver needs to know.
 */
export function crossingOffset(side: Side, point: Point, { direction, remaining }: Course): Point {
  return subtract(advance(point, direction, remaining), side.innerMiddle);
}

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

/** The greatest distance between two points of any one cell. */
export function widestDiameter({ cells }: Floor): number {
  let widest = 0;
  for (const shape of new Set(cells.map((cell) => cell.shape))) widest = Math.max(widest, diameter(shape));
  return widest;
}
