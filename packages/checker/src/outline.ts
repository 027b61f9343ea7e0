/**
 * The checker's own geometry. It shares no code with the cells, so a bug in their geometry cannot also blind the
 * checker.
 */
import type { Polygon } from './frame.ts';

interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Edge {
  readonly from: Point;
  readonly to: Point;
  /** The unit normal that points into the polygon. */
  readonly inward: Point;
  readonly length: number;
}

export type Outline = readonly Edge[];

export function distance(a: Point, b: Point): number {
  const dx = a.x - b.x;
  const dy = a.y - b.y;
  return Math.sqrt(dx * dx + dy * dy);
}

/** The distance from an edge's line to a point: positive on the inner side, and negative on the outer side. */
function signedDistance(point: Point, { from, inward }: Pick<Edge, 'from' | 'inward'>): number {
  return (point.x - from.x) * inward.x + (point.y - from.y) * inward.y;
}

export function outlineOf(polygon: Polygon): Outline {
  const corners = polygon.map(([x, y]) => ({ x, y }));
  const mean = (axis: keyof Point): number => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length;
  const middle = { x: mean('x'), y: mean('y') };
  return corners.map((from, index) => {
    const to = corners[(index + 1) % corners.length] ?? from;
    const size = distance(from, to);
    const left = { x: (from.y - to.y) / size, y: (to.x - from.x) / size };
    const pointsIn = signedDistance(middle, { from, inward: left }) > 0;
    return { from, to, inward: pointsIn ? left : { x: -left.x, y: -left.y }, length: size };
  });
}

/**
 * The factor by which an error in an edge's endpoints is magnified at a point. Such an error tilts the edge's line, so
 * the factor is large if the edge is short and the point is far away.
 */
export function errorAmplification(point: Point, { from, length }: Edge): number {
  return 1 + distance(point, from) / length;
}

/** The largest absolute coordinate, which determines the rounding error of points on the cell. */
export function maxCoordinate(outline: Outline): number {
  return Math.max(...outline.map(({ from }) => Math.max(Math.abs(from.x), Math.abs(from.y))));
}

/**
 * How far apart the corners of a shared side may be, as a fraction of the narrower cell's width. A cell given with
 * rounded coordinates is snapped to an exact shape, so the corners of two neighbors can differ by a few thousandths.
 */
const MAX_CORNER_MISMATCH = 0.02;

function widthOf(outline: Outline): number {
  return Math.min(...outline.map((edge) => Math.max(...outline.map(({ from }) => signedDistance(from, edge)))));
}

/** The side that two cells share, as an edge of `a` and an edge of `b`. Undefined if they are not neighbors. */
export function commonSide(a: Outline, b: Outline): readonly [number, number] | undefined {
  let best: readonly [number, number] | undefined;
  let minMismatch = MAX_CORNER_MISMATCH * Math.min(widthOf(a), widthOf(b));
  for (const [ourIndex, ours] of a.entries()) {
    for (const [theirIndex, theirs] of b.entries()) {
      const mismatch = Math.min(
        Math.max(distance(ours.from, theirs.to), distance(ours.to, theirs.from)),
        Math.max(distance(ours.from, theirs.from), distance(ours.to, theirs.to)),
      );
      // The second test excludes short edges that only meet at a corner: their mismatch is about their own length.
      if (mismatch < minMismatch && mismatch < ours.length / 2)
        [best, minMismatch] = [[ourIndex, theirIndex], mismatch];
    }
  }
  return best;
}
