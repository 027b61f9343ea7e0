import { at } from '@cellflow/base';
import type { CellId } from './floor.ts';
import { type Flaw, refuseFlaws } from './partition-error.ts';
import { PointPool } from './point-pool.ts';
import { around, boundingBox, edge, perimeter, type Polygon, showPoint, signedArea } from './polygon.ts';
import { cross, distance, dot, type Point, subtract } from './vector.ts';

/** Vertices are one if they are nearer than this fraction of the narrowest cell's width. */
export const WELD_FRACTION = 1e-3;
/** On a wider cell, a coordinate's own rounding would come near `TOLERANCE`. */
export const WIDEST_CELL = 100_000;

/** Cells as rings of shared vertices. All are strictly convex and have positive area. */
export interface Mesh {
  readonly polygons: readonly Polygon[];
  /** For each cell and side, the cell that has the same side, if any. */
  readonly beyond: readonly (readonly (CellId | undefined)[])[];
  /** The distance below which two points are one. */
  readonly tolerance: number;
}

type Ring = readonly number[];
type SideOwner = (from: number, to: number) => CellId | undefined;

/** The diameter of the inscribed circle for a triangle or a square, and within a factor of two of it for the rest. */
function widthOf(polygon: Polygon): number {
  return (4 * Math.abs(signedArea(polygon))) / perimeter(polygon);
}

function degenerate(cell: CellId): Flaw {
  const message = `cell ${cell + 1} has no area, or crosses itself. List three or more corners, in order around it.`;
  return { cell, message };
}

function* flawsOfSize(polygons: readonly Polygon[]): Generator<Flaw> {
  for (const [cell, polygon] of polygons.entries()) {
    const [left, top, right, bottom] = boundingBox(polygon);
    const extent = Math.max(right - left, bottom - top);
    if (polygon.length < 3 || !(widthOf(polygon) > 1e-9 * extent)) yield degenerate(cell);
    else if (extent > WIDEST_CELL) {
      yield { cell, message: `cell ${cell + 1} is wider than the limit of ${WIDEST_CELL}. Use a larger unit.` };
    }
  }
}

/** Starts at the topmost vertex and winds one way, so the floor does not depend on how a polygon was written. */
function weld(polygon: Polygon, pool: PointPool): Ring {
  const wound = signedArea(polygon) > 0 ? polygon : polygon.toReversed();
  const ring = wound.map((vertex) => pool.intern(vertex)).filter((id, index, all) => id !== around(all, index + 1));
  const first = ring.reduce((best, id, index) => {
    const [vertex, leader] = [at(pool.points, id), at(pool.points, at(ring, best))];
    return (vertex.y - leader.y || vertex.x - leader.x) < 0 ? index : best;
  }, 0);
  return [...ring.slice(first), ...ring.slice(0, first)];
}

function indexSides(rings: readonly Ring[], vertexCount: number): SideOwner {
  const owners = new Map<number, CellId>();
  rings.forEach((ring, cell) => {
    ring.forEach((from, side) => owners.set(from * vertexCount + around(ring, side + 1), cell));
  });
  return (from, to) => owners.get(from * vertexCount + to);
}

/** How far a vertex stands out from the line between the two next to it. It is negative at a dent or a spike. */
function bulge(before: Point, vertex: Point, after: Point): number {
  const [arriving, leaving] = [subtract(vertex, before), subtract(after, vertex)];
  const turn = cross(arriving, leaving);
  return turn <= 0 && dot(arriving, leaving) <= 0 ? -Infinity : turn / distance(before, after);
}

/**
 * Drops vertices that lie on a side. One that is a corner, however slight, stays where different cells lie beyond its
 * two sides: they need it.
 */
function straighten(ring: Ring, points: readonly Point[], ownerOf: SideOwner, tolerance: number): Ring {
  const kept: number[] = [];
  ring.forEach((id, index) => {
    const [before, after] = [around(ring, index - 1), around(ring, index + 1)];
    const next = index === ring.length - 1 ? (kept[0] ?? after) : after;
    const height = bulge(at(points, kept.at(-1) ?? before), at(points, id), at(points, next));
    const junction = ownerOf(id, before) !== ownerOf(after, id);
    if (height < -tolerance || height > (junction ? tolerance * 1e-6 : tolerance)) kept.push(id);
  });
  return kept;
}

function* flawsOfShape(polygons: readonly Polygon[]): Generator<Flaw> {
  for (const [cell, polygon] of polygons.entries()) {
    const dent = polygon.find((_, side) => cross(edge(polygon, side - 1), edge(polygon, side)) <= 0);
    // A star turns one way throughout, but has more than one top.
    const tops = polygon.filter((_, side) => edge(polygon, side - 1).y < 0 && edge(polygon, side).y >= 0);
    if (polygon.length < 3 || (!dent && tops.length !== 1)) yield degenerate(cell);
    else if (dent) {
      const message = `cell ${cell + 1} is concave at ${showPoint(dent)}. Split it into convex cells, or check the order of its corners.`;
      yield { cell, message };
    }
  }
}

export function overlap(first: CellId, second: CellId): Flaw {
  const message = `cells ${first + 1} and ${second + 1} overlap. Cells may touch only at a corner or along a whole side.`;
  return { cell: second, message };
}

/** Two cells that run along one side in the same direction lie on the same side of it. */
function* flawsOfSharing(rings: readonly Ring[], ownerOf: SideOwner): Generator<Flaw> {
  for (const [cell, ring] of rings.entries()) {
    const rival = ring.map((from, side) => ownerOf(from, around(ring, side + 1))).find((owner) => owner !== cell);
    if (rival !== undefined) yield overlap(cell, rival);
  }
}

export function buildMesh(written: readonly Polygon[]): Mesh {
  refuseFlaws(flawsOfSize(written));
  const tolerance = WELD_FRACTION * written.reduce((least, polygon) => Math.min(least, widthOf(polygon)), Infinity);
  const pool = new PointPool(tolerance);
  const welded = written.map((polygon) => weld(polygon, pool));
  const { points } = pool;

  const ownerAsWritten = indexSides(welded, points.length);
  const rings = welded.map((ring) => straighten(ring, points, ownerAsWritten, tolerance));
  const polygons = rings.map((ring) => ring.map((id) => at(points, id)));
  refuseFlaws(flawsOfShape(polygons));

  const unchanged = rings.every((ring, cell) => ring.length === at(welded, cell).length);
  const ownerOf = unchanged ? ownerAsWritten : indexSides(rings, points.length);
  refuseFlaws(flawsOfSharing(rings, ownerOf));
  const beyond = rings.map((ring) => ring.map((from, side) => ownerOf(around(ring, side + 1), from)));
  return { polygons, beyond, tolerance };
}
