import { at } from '@cellflow/base';
import { type Mesh, WELD_FRACTION } from './mesh.ts';
import { PointPool } from './point-pool.ts';
import { edge, type Polygon, relativeToCentroid } from './polygon.ts';
import { add, distance, length, ORIGIN, type Point, scale, unit } from './vector.ts';

/** How far a vertex may move, in weld tolerances. Two sides are compared, and each has two rounded endpoints. */
const MAX_SHIFT = 4;

interface StandardEdge {
  readonly vector: Point;
  /** An id that parallel edges share, even if they point in opposite directions. */
  readonly direction: number;
}

/** Returns a function that snaps an edge's direction and length to the first nearly equal ones that it has seen. */
function edgeStandardizer(tolerance: number): (vector: Point) => StandardEdge {
  const directions = new PointPool(MAX_SHIFT * WELD_FRACTION);
  const lengths = new PointPool(MAX_SHIFT * tolerance);
  return (vector) => {
    const opposite = directions.find(scale(unit(vector), -1));
    const direction = opposite ?? directions.intern(unit(vector));
    const size = at(lengths.points, lengths.intern({ x: length(vector), y: 0 })).x;
    return { vector: scale(at(directions.points, direction), opposite === undefined ? size : -size), direction };
  };
}

/**
 * Builds a triangle or a parallelogram from two of its edges. Congruent triangles use the same two edges, so their
 * results are exactly equal.
 */
function polygonFromEdges(edges: readonly StandardEdge[]): Polygon {
  const [first, second] = [at(edges, 0).vector, at(edges, 1).vector];
  if (edges.length === 4) return [ORIGIN, first, add(first, second), second];
  const third = at(edges, 2).vector;
  const last = Math.max(...edges.map(({ direction }) => direction));
  if (at(edges, 2).direction === last) return [ORIGIN, first, add(first, second)];
  return [ORIGIN, at(edges, 1).direction === last ? first : scale(add(second, third), -1), scale(third, -1)];
}

/**
 * Recovers the exact triangles and parallelograms from polygons whose coordinates were rounded. Returns undefined if
 * some cell is not close to such a shape.
 *
 * A transfer in mode `many` needs inner sides that match exactly, because after a turn an entity leaves from the very
 * end of an inner side.
 */
export function regularize({ polygons, tolerance }: Mesh): Polygon[] | undefined {
  const standardize = edgeStandardizer(tolerance);
  const exact: Polygon[] = [];
  for (const polygon of polygons) {
    if (polygon.length > 4) return undefined;
    const ideal = polygonFromEdges(polygon.map((_, side) => standardize(edge(polygon, side))));
    const written = relativeToCentroid(polygon);
    const near = (vertex: Point, index: number): boolean =>
      distance(vertex, at(written, index)) <= MAX_SHIFT * tolerance;
    if (!relativeToCentroid(ideal).every(near)) return undefined;
    exact.push(ideal);
  }
  return exact;
}
