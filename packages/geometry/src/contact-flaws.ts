import { at } from '@cellflow/base';
import Flatbush from 'flatbush';
import type { CellId } from './floor.ts';
import { type Mesh, overlapFlaw } from './mesh.ts';
import type { Flaw } from './partition-error.ts';
import { atCyclic, boundingBox, edge, formatPoint, type Polygon } from './polygon.ts';
import { cross, distance, dot, type Point, subtract, unit } from './vector.ts';

/** Whether `second` lies entirely outside one of the sides of `first` (the separating axis test). */
function separates(first: Polygon, second: Polygon, tolerance: number): boolean {
  return first.some((from, side) => {
    const along = unit(edge(first, side));
    return second.every((vertex) => cross(along, subtract(vertex, from)) < tolerance);
  });
}

/** The length of the part of the segment that coincides with a side of the polygon. */
function contactLength(from: Point, to: Point, polygon: Polygon, tolerance: number): number {
  const along = unit(subtract(to, from));
  const projected = polygon
    .map((vertex) => subtract(vertex, from))
    .map((v) => ({ x: dot(along, v), y: cross(along, v) }));
  const lengths = projected.map((end, side) => {
    const start = atCyclic(projected, side + 1);
    const [min, max] = [Math.max(start.x, 0), Math.min(end.x, distance(from, to))];
    const distanceAt = (x: number): number =>
      Math.abs(start.y + ((end.y - start.y) * (x - start.x)) / (end.x - start.x));
    return min < max && distanceAt(min) < tolerance && distanceAt(max) < tolerance ? max - min : 0;
  });
  return Math.max(...lengths);
}

function partialSideFlaw(cell: CellId, from: Point, to: Point, touching: readonly CellId[]): Flaw {
  const names = touching.toSorted((a, b) => a - b).map((id) => id + 1);
  const cause =
    names.length === 1
      ? `meets cell ${at(names, 0)} along only a part of its length`
      : `meets cells ${at(names, 0)} and ${at(names, 1)}${names.length > 2 ? ', and more' : ''}`;
  const message = `the side of cell ${cell + 1} from ${formatPoint(from)} to ${formatPoint(to)} ${cause}. Split cells so that neighbors share a whole side, corner to corner.`;
  return { cell, message };
}

/**
 * Finds cells that overlap, and sides that are only partly shared. It is enough to examine the unshared sides: crossing
 * a shared side leaves one cell and enters another, so any area that is covered twice is bounded by unshared sides.
 */
export function* findContactFlaws({ polygons, adjacent, tolerance }: Mesh): Generator<Flaw> {
  const index = new Flatbush(polygons.length);
  for (const polygon of polygons) index.add(...boundingBox(polygon));
  index.finish();
  const reported = new Set<string>();

  for (const [cell, polygon] of polygons.entries()) {
    for (const [side, from] of polygon.entries()) {
      if (at(adjacent, cell)[side] !== undefined) continue;
      const to = atCyclic(polygon, side + 1);
      const [left, top, right, bottom] = boundingBox([from, to]);
      const touching = new Map<CellId, number>();
      for (const id of index.search(left - tolerance, top - tolerance, right + tolerance, bottom + tolerance)) {
        if (id === cell) continue;
        const other = at(polygons, id);
        if (separates(polygon, other, tolerance) || separates(other, polygon, tolerance)) {
          const shared = contactLength(from, to, other, tolerance);
          if (shared > 2 * tolerance) touching.set(id, shared);
          continue;
        }
        const flaw = overlapFlaw(Math.min(cell, id), Math.max(cell, id));
        if (!reported.has(flaw.message)) yield flaw;
        reported.add(flaw.message);
      }
      // If this side lies entirely along a longer one, only the longer side is reported.
      const covered = [...touching.values()].some((shared) => shared > distance(from, to) - tolerance / 2);
      if (touching.size > 0 && !covered) yield partialSideFlaw(cell, from, to, [...touching.keys()]);
    }
  }
}
