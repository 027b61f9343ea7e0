import { at } from '@cellflow/base';
import { Random } from '@cellflow/random';
import { Delaunay } from 'd3-delaunay';
import { type Floor, hopsTo, type Mode, polygonFloor, UNREACHABLE } from '../src/index.ts';

export type Vertex = [x: number, y: number];

export const PARTITION_KINDS = ['voronoi', 'delaunay', 'parallelograms', 'triangles'] as const;
export type PartitionKind = (typeof PARTITION_KINDS)[number];

export const MODE_OF_KIND: Readonly<Record<PartitionKind, Mode>> = {
  voronoi: 'single',
  delaunay: 'single',
  parallelograms: 'many',
  triangles: 'many',
};

export interface RandomPartition {
  /** In the format of `layout.polygons`. Each polygon has a random winding and a random first vertex. */
  readonly polygons: Vertex[][];
  /** With this radius the floor is connected, and a disc fits at the centroid of every cell. */
  readonly radius: number;
  readonly floor: Floor;
}

const between = (random: Random, min: number, max: number): number => min + random.fraction() * (max - min);

function lattice<Item>(cols: number, rows: number, make: (col: number, row: number) => Item): Item[] {
  return Array.from({ length: cols * rows }, (_, index) => make(index % cols, Math.floor(index / cols)));
}

function openRings(rings: Iterable<ArrayLike<number>[]>): Vertex[][] {
  return [...rings].map((ring) => ring.slice(0, -1).map((vertex) => [at(vertex, 0), at(vertex, 1)]));
}

function voronoi(random: Random, cols: number, rows: number): Vertex[][] {
  const jitter = (index: number): number => index + between(random, 0.15, 0.85);
  const sites = lattice(cols, rows, (col, row): Vertex => [jitter(col), jitter(row)]);
  return openRings(Delaunay.from(sites).voronoi([0, 0, cols, rows]).cellPolygons());
}

function delaunay(random: Random, cols: number, rows: number): Vertex[][] {
  // Sites on the border are not moved off it. Otherwise thin triangles would form along the hull.
  const jitter = (index: number, last: number): number => index + (index % last === 0 ? 0 : between(random, -0.3, 0.3));
  const sites = lattice(cols + 1, rows + 1, (col, row): Vertex => [jitter(col, cols), jitter(row, rows)]);
  return openRings(Delaunay.from(sites).trianglePolygons());
}

/** A sheared and rotated grid. Its parallelograms differ in size; if they are halved, all triangles are congruent. */
function sheared(random: Random, cols: number, rows: number, halved: boolean): Vertex[][] {
  const stops = (count: number): number[] => {
    const step = between(random, 0.8, 1.5);
    return Array.from({ length: count + 1 }, (_, index) => step * (index + (halved ? 0 : between(random, 0, 0.3))));
  };
  const [xs, ys] = [stops(cols), stops(rows)];
  const [shear, rotation] = [between(random, -0.8, 0.8), between(random, -1, 1)];
  const [cosine, sine] = [
    (1 - rotation * rotation) / (1 + rotation * rotation),
    (2 * rotation) / (1 + rotation * rotation),
  ];
  const vertex = (col: number, row: number): Vertex => {
    const [x, y] = [at(xs, col) + shear * at(ys, row), at(ys, row)];
    return [x * cosine - y * sine, x * sine + y * cosine];
  };
  return lattice(cols, rows, (col, row) => {
    const ring = [vertex(col, row), vertex(col + 1, row), vertex(col + 1, row + 1), vertex(col, row + 1)];
    return halved ? [ring.slice(0, 3), ring.toSpliced(1, 1)] : [ring];
  }).flat();
}

export function floorOfVertices(polygons: readonly (readonly Vertex[])[], radius: number): Floor {
  return polygonFloor(
    polygons.map((polygon) => polygon.map(([x, y]) => ({ x, y }))),
    radius,
  );
}

/** A random convex partition on a lattice of 2 to `maxSteps` steps in each direction. The arguments determine it. */
export function randomPartition(kind: PartitionKind, seed: number, maxSteps = 4): RandomPartition {
  const random = new Random(seed, PARTITION_KINDS.indexOf(kind));
  const [cols, rows] = [random.integer(2, maxSteps), random.integer(2, maxSteps)];
  const drawn = {
    voronoi: () => voronoi(random, cols, rows),
    delaunay: () => delaunay(random, cols, rows),
    parallelograms: () => sheared(random, cols, rows, false),
    triangles: () => sheared(random, cols, rows, true),
  }[kind]();
  const polygons = drawn.map((polygon) => {
    const start = random.integer(0, polygon.length - 1);
    const rotated = [...polygon.slice(start), ...polygon.slice(0, start)];
    return random.chance(0.5) ? rotated.reverse() : rotated;
  });

  const sides = floorOfVertices(polygons, 1e-6).cells.flatMap(({ shape }) => shape.sides);
  const minSideDistance = sides.reduce((min, { distance }) => Math.min(min, distance), Infinity);
  for (let radius = minSideDistance * between(random, 0.25, 0.9); ; radius /= 2) {
    const floor = floorOfVertices(polygons, radius);
    if (!hopsTo(floor, [0]).includes(UNREACHABLE)) return { polygons, radius, floor };
  }
}
