import { at } from '@cellflow/base';
import { type Mesh, WELD_FRACTION } from './mesh.ts';
import { PointPool } from './point-pool.ts';
import { aroundCentroid, edge, type Polygon } from './polygon.ts';
import { add, distance, length, ORIGIN, type Point, scale, unit } from './vector.ts';

/** How many weld tolerances a vertex may move: the sides compared have two rounded ends each. */
const SLACK = 4;

interface StandardEdge {
  readonly vector: Point;
  /** The same for parallel edges, whichever way they run. */
  readonly direction: number;
}

/** Replaces each direction and each length by the first one seen that is nearly the same. */
function edgeStandardizer(tolerance: number): (vector: Point) => StandardEdge {
  const directions = new PointPool(SLACK * WELD_FRACTION);
  const lengths = new PointPool(SLACK * tolerance);
  return (vector) => {
    const opposite = directions.find(scale(unit(vector), -1));
    const direction = opposite ?? directions.intern(unit(vector));
    const size = at(lengths.points, lengths.intern({ x: length(vector), y: 0 })).x;
    return { vector: scale(at(directions.points, direction), opposite === undefined ? size : -size), direction };
  };
}

/** Two edges decide a triangle or a parallelogram. Congruent triangles choose the same two, so they come out equal. */
function close(edges: readonly StandardEdge[]): Polygon {
  const [first, second] = [at(edges, 0).vector, at(edges, 1).vector];
  if (edges.length === 4) return [ORIGIN, first, add(first, second), second];
  const third = at(edges, 2).vector;
  const last = Math.max(...edges.map(({ direction }) => direction));
  if (at(edges, 2).direction === last) return [ORIGIN, first, add(first, second)];
  return [ORIGIN, at(edges, 1).direction === last ? first : scale(add(second, third), -1), scale(third, -1)];
}

/**
 * The exact triangles and parallelograms that a file with rounded coordinates stands for, or nothing if some cell is
 * not close to one. A transfer in mode `many` needs inner sides that match exactly: after a turn, an entity leaves from
 * the very end of one.
 */
export function regularize({ polygons, tolerance }: Mesh): Polygon[] | undefined {
  const standardize = edgeStandardizer(tolerance);
  const exact: Polygon[] = [];
  for (const polygon of polygons) {
    if (polygon.length > 4) return undefined;
    const ideal = close(polygon.map((_, side) => standardize(edge(polygon, side))));
    const written = aroundCentroid(polygon);
    const near = (vertex: Point, index: number): boolean => distance(vertex, at(written, index)) <= SLACK * tolerance;
    if (!aroundCentroid(ideal).every(near)) return undefined;
    exact.push(ideal);
  }
  return exact;
}
