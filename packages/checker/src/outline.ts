/** The checker's own geometry. It shares no code with the cells, so that a mistake there cannot hide here. */
import type { Polygon } from './frame.ts';

interface Spot {
  readonly x: number;
  readonly y: number;
}

export interface Edge {
  readonly from: Spot;
  readonly to: Spot;
  /** The unit normal that points into the polygon. */
  readonly inward: Spot;
  readonly length: number;
}

export type Outline = readonly Edge[];

export function apart(a: Spot, b: Spot): number {
  const [dx, dy] = [a.x - b.x, a.y - b.y];
  return Math.sqrt(dx * dx + dy * dy);
}

/** How far a point lies on the inner side of an edge's line. */
export function inside(point: Spot, { from, inward }: Pick<Edge, 'from' | 'inward'>): number {
  return (point.x - from.x) * inward.x + (point.y - from.y) * inward.y;
}

export function outlineOf(polygon: Polygon): Outline {
  const corners = polygon.map(([x, y]) => ({ x, y }));
  const mean = (axis: keyof Spot): number => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length;
  const middle = { x: mean('x'), y: mean('y') };
  return corners.map((from, index) => {
    const to = corners[(index + 1) % corners.length] ?? from;
    const size = apart(from, to);
    const left = { x: (from.y - to.y) / size, y: (to.x - from.x) / size };
    const pointsIn = inside(middle, { from, inward: left }) > 0;
    return { from, to, inward: pointsIn ? left : { x: -left.x, y: -left.y }, length: size };
  });
}

/** How much farther than its ends an edge's line may be off at a point: the error of a short edge grows along it. */
export function leverage(point: Spot, { from, length }: Edge): number {
  return 1 + apart(point, from) / length;
}

/** The largest coordinate, which decides how coarsely the others are rounded. */
export function magnitude(outline: Outline): number {
  return Math.max(...outline.map(({ from }) => Math.max(Math.abs(from.x), Math.abs(from.y))));
}

/**
 * Cells drawn with rounded coordinates become the exact shapes that they stand for, so the corners of two neighbors may
 * miss each other by a few thousandths of the narrower cell.
 */
const SEAM_FRACTION = 0.02;

function widthOf(outline: Outline): number {
  return Math.min(...outline.map((edge) => Math.max(...outline.map(({ from }) => inside(from, edge)))));
}

/** The side that two cells share, as an edge of each. */
export function commonSide(a: Outline, b: Outline): readonly [Edge, Edge] | undefined {
  let best: readonly [Edge, Edge] | undefined;
  let least = SEAM_FRACTION * Math.min(widthOf(a), widthOf(b));
  for (const ours of a) {
    for (const theirs of b) {
      const miss = Math.min(
        Math.max(apart(ours.from, theirs.to), apart(ours.to, theirs.from)),
        Math.max(apart(ours.from, theirs.from), apart(ours.to, theirs.to)),
      );
      // Two short edges that only meet at a corner miss each other by their own length.
      if (miss < least && miss < ours.length / 2) [best, least] = [[ours, theirs], miss];
    }
  }
  return best;
}
