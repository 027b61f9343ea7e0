/** A point or a vector in the plane. In drawings, y grows downward. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

export const ORIGIN: Point = { x: 0, y: 0 };

/** Lengths that differ by less than this count as equal. It absorbs rounding errors and is far below any radius. */
export const TOLERANCE = 1e-10;

export const add = (a: Point, b: Point): Point => ({ x: a.x + b.x, y: a.y + b.y });
export const subtract = (a: Point, b: Point): Point => ({ x: a.x - b.x, y: a.y - b.y });
export const scale = (a: Point, factor: number): Point => ({ x: a.x * factor, y: a.y * factor });
export const dot = (a: Point, b: Point): number => a.x * b.x + a.y * b.y;
export const cross = (a: Point, b: Point): number => a.x * b.y - a.y * b.x;

/** Uses `Math.sqrt`, which is correctly rounded on every platform. `Math.hypot` is not. */
export const length = (a: Point): number => Math.sqrt(dot(a, a));
export const distance = (a: Point, b: Point): number => length(subtract(a, b));

export function unit(a: Point): Point {
  const size = length(a);
  return { x: a.x / size, y: a.y / size };
}
