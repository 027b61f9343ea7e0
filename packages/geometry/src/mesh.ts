/** Turns input polygons into a mesh: merges (welds) nearby vertices, validates each cell and finds shared sides. */
import { at } from '@cellflow/base';
import type { CellId } from './floor.ts';
import { type Flaw, throwIfFlaws } from './partition-error.ts';
import { PointPool } from './point-pool.ts';
import { atCyclic, boundingBox, edge, formatPoint, perimeter, type Polygon, signedArea } from './polygon.ts';
import { cross, distance, dot, type Point, subtract } from './vector.ts';

/** Two vertices are merged if their distance is less than this fraction of the narrowest cell's width. */
export const WELD_FRACTION = 1e-3;
/** On a wider cell, the floating-point error of a coordinate would approach `TOLERANCE`. */
export const MAX_CELL_WIDTH = 100_000;

/** Cells as polygons that share their vertices. Every polygon is strictly convex and has a positive area. */
export interface Mesh {
  readonly polygons: readonly Polygon[];
  /** Indexed by cell and then by side: the other cell that shares the side, if there is one. */
  readonly adjacent: readonly (readonly (CellId | undefined)[])[];
  /** Points closer together than this are treated as the same point. */
  readonly tolerance: number;
}

/** A polygon as a list of vertex ids in a `PointPool`. */
type Ring = readonly number[];
/** Returns the cell that has the directed side between two vertex ids. */
type SideOwner = (from: number, to: number) => CellId | undefined;

/** For a triangle or a square, the diameter of the inscribed circle. For other shapes, within a factor of two of it. */
function widthOf(polygon: Polygon): number {
  return (4 * Math.abs(signedArea(polygon))) / perimeter(polygon);
}

function degenerateFlaw(cell: CellId): Flaw {
  const message = `cell ${cell + 1} has no area, or crosses itself. List three or more corners, in order around it.`;
  return { cell, message };
}

function* findSizeFlaws(polygons: readonly Polygon[]): Generator<Flaw> {
  for (const [cell, polygon] of polygons.entries()) {
    const [left, top, right, bottom] = boundingBox(polygon);
    const extent = Math.max(right - left, bottom - top);
    if (polygon.length < 3 || !(widthOf(polygon) > 1e-9 * extent)) yield degenerateFlaw(cell);
    else if (extent > MAX_CELL_WIDTH) {
      yield { cell, message: `cell ${cell + 1} is wider than the limit of ${MAX_CELL_WIDTH}. Use a larger unit.` };
    }
  }
}

/**
 * Replaces each vertex by its id in the pool. The ring always starts at the topmost vertex and has the same winding, so
 * the floor does not depend on how the polygon was written.
 */
function weld(polygon: Polygon, pool: PointPool): Ring {
  const oriented = signedArea(polygon) > 0 ? polygon : polygon.toReversed();
  const ring = oriented
    .map((vertex) => pool.intern(vertex))
    .filter((id, index, all) => id !== atCyclic(all, index + 1));
  const first = ring.reduce((best, id, index) => {
    const [vertex, topmost] = [at(pool.points, id), at(pool.points, at(ring, best))];
    return (vertex.y - topmost.y || vertex.x - topmost.x) < 0 ? index : best;
  }, 0);
  return [...ring.slice(first), ...ring.slice(0, first)];
}

function indexSides(rings: readonly Ring[], vertexCount: number): SideOwner {
  const owners = new Map<number, CellId>();
  rings.forEach((ring, cell) => {
    ring.forEach((from, side) => owners.set(from * vertexCount + atCyclic(ring, side + 1), cell));
  });
  return (from, to) => owners.get(from * vertexCount + to);
}

/** How far a vertex protrudes from the line through its two neighbors. Negative at a concave vertex or a spike. */
function protrusion(before: Point, vertex: Point, after: Point): number {
  const [arriving, leaving] = [subtract(vertex, before), subtract(after, vertex)];
  const turn = cross(arriving, leaving);
  return turn <= 0 && dot(arriving, leaving) <= 0 ? -Infinity : turn / distance(before, after);
}

/**
 * Removes vertices that lie on a straight side, within the tolerance. A vertex whose two sides border different cells
 * is kept if it forms a corner, however slight, because each of those cells needs a side of its own to share.
 */
function removeCollinearVertices(ring: Ring, points: readonly Point[], ownerOf: SideOwner, tolerance: number): Ring {
  const kept: number[] = [];
  ring.forEach((id, index) => {
    const [before, after] = [atCyclic(ring, index - 1), atCyclic(ring, index + 1)];
    const next = index === ring.length - 1 ? (kept[0] ?? after) : after;
    const height = protrusion(at(points, kept.at(-1) ?? before), at(points, id), at(points, next));
    const isJunction = ownerOf(id, before) !== ownerOf(after, id);
    if (height < -tolerance || height > (isJunction ? tolerance * 1e-6 : tolerance)) kept.push(id);
  });
  return kept;
}

function* findShapeFlaws(polygons: readonly Polygon[]): Generator<Flaw> {
  for (const [cell, polygon] of polygons.entries()) {
    const concaveVertex = polygon.find((_, side) => cross(edge(polygon, side - 1), edge(polygon, side)) <= 0);
    // A self-intersecting star turns the same way at every vertex, but has more than one local top.
    const tops = polygon.filter((_, side) => edge(polygon, side - 1).y < 0 && edge(polygon, side).y >= 0);
    if (polygon.length < 3 || (!concaveVertex && tops.length !== 1)) yield degenerateFlaw(cell);
    else if (concaveVertex) {
      const message = `cell ${cell + 1} is concave at ${formatPoint(concaveVertex)}. Split it into convex cells, or check the order of its corners.`;
      yield { cell, message };
    }
  }
}

export function overlapFlaw(first: CellId, second: CellId): Flaw {
  const message = `cells ${first + 1} and ${second + 1} overlap. Cells may touch only at a corner or along a whole side.`;
  return { cell: second, message };
}

/** All rings have the same winding, so two cells that have the same directed side must overlap. */
function* findDuplicateSides(rings: readonly Ring[], ownerOf: SideOwner): Generator<Flaw> {
  for (const [cell, ring] of rings.entries()) {
    const other = ring.map((from, side) => ownerOf(from, atCyclic(ring, side + 1))).find((owner) => owner !== cell);
    if (other !== undefined) yield overlapFlaw(cell, other);
  }
}

export function buildMesh(input: readonly Polygon[]): Mesh {
  throwIfFlaws(findSizeFlaws(input));
  const tolerance = WELD_FRACTION * input.reduce((min, polygon) => Math.min(min, widthOf(polygon)), Infinity);
  const pool = new PointPool(tolerance);
  const welded = input.map((polygon) => weld(polygon, pool));
  const { points } = pool;

  const weldedOwnerOf = indexSides(welded, points.length);
  const rings = welded.map((ring) => removeCollinearVertices(ring, points, weldedOwnerOf, tolerance));
  const polygons = rings.map((ring) => ring.map((id) => at(points, id)));
  throwIfFlaws(findShapeFlaws(polygons));

  const unchanged = rings.every((ring, cell) => ring.length === at(welded, cell).length);
  const ownerOf = unchanged ? weldedOwnerOf : indexSides(rings, points.length);
  throwIfFlaws(findDuplicateSides(rings, ownerOf));
  const adjacent = rings.map((ring) => ring.map((from, side) => ownerOf(atCyclic(ring, side + 1), from)));
  return { polygons, adjacent, tolerance };
}
