import { at } from '@cellflow/base';
import Flatbush from 'flatbush';
import type { CellId } from './floor.ts';
import { type Mesh, overlap } from './mesh.ts';
import type { Flaw } from './partition-error.ts';
import { around, boundingBox, edge, type Polygon, showPoint } from './polygon.ts';
import { cross, distance, dot, type Point, subtract, unit } from './vector.ts';

/** Whether some side of the first has all of the second beyond it. */
function separates(first: Polygon, second: Polygon, tolerance: number): boolean {
  return first.some((from, side) => {
    const along = unit(edge(first, side));
    return second.every((vertex) => cross(along, subtract(vertex, from)) < tolerance);
  });
}

/** How long a stretch of the segment has a side of the polygon lying against it. */
function contactLength(from: Point, to: Point, polygon: Polygon, tolerance: number): number {
  const along = unit(subtract(to, from));
  const seen = polygon.map((vertex) => subtract(vertex, from)).map((v) => ({ x: dot(along, v), y: cross(along, v) }));
  const lengths = seen.map((end, side) => {
    const start = around(seen, side + 1);
    const [least, most] = [Math.max(start.x, 0), Math.min(end.x, distance(from, to))];
    const apart = (x: number): number => Math.abs(start.y + ((end.y - start.y) * (x - start.x)) / (end.x - start.x));
    return least < most && apart(least) < tolerance && apart(most) < tolerance ? most - least : 0;
  });
  return Math.max(...lengths);
}

function partialSide(cell: CellId, from: Point, to: Point, met: readonly CellId[]): Flaw {
  const names = met.toSorted((a, b) => a - b).map((id) => id + 1);
  const cause =
    names.length === 1
      ? `meets cell ${at(names, 0)} along only a part of its length`
      : `meets cells ${at(names, 0)} and ${at(names, 1)}${names.length > 2 ? ', and more' : ''}`;
  const message = `the side of cell ${cell + 1} from ${showPoint(from)} to ${showPoint(to)} ${cause}. Split cells so that neighbors share a whole side, corner to corner.`;
  return { cell, message };
}

/**
 * Finds overlaps, and sides that are shared only in part. Just the unshared sides need a look: crossing a shared side
 * trades one cell for another, so any area that is covered twice is bounded by unshared ones.
 */
export function* flawsOfContact({ polygons, beyond, tolerance }: Mesh): Generator<Flaw> {
  const index = new Flatbush(polygons.length);
  for (const polygon of polygons) index.add(...boundingBox(polygon));
  index.finish();
  const reported = new Set<string>();

  for (const [cell, polygon] of polygons.entries()) {
    for (const [side, from] of polygon.entries()) {
      if (at(beyond, cell)[side] !== undefined) continue;
      const to = around(polygon, side + 1);
      const [left, top, right, bottom] = boundingBox([from, to]);
      const met = new Map<CellId, number>();
      for (const id of index.search(left - tolerance, top - tolerance, right + tolerance, bottom + tolerance)) {
        if (id === cell) continue;
        const other = at(polygons, id);
        if (separates(polygon, other, tolerance) || separates(other, polygon, tolerance)) {
          const shared = contactLength(from, to, other, tolerance);
          if (shared > 2 * tolerance) met.set(id, shared);
          continue;
        }
        const flaw = overlap(Math.min(cell, id), Math.max(cell, id));
        if (!reported.has(flaw.message)) yield flaw;
        reported.add(flaw.message);
      }
      // A side that lies wholly against a longer one is not at fault: the longer one is reported.
      const covered = [...met.values()].some((shared) => shared > distance(from, to) - tolerance / 2);
      if (met.size > 0 && !covered) yield partialSide(cell, from, to, [...met.keys()]);
    }
  }
}
