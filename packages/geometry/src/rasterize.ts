/** Lays squares over polygons. All coordinates here are in squares, so square [x, y] covers x to x + 1 and y to y + 1. */
import { appendAt, at } from '@cellflow/base';
import { EndType, FillRule, inflatePaths, JoinType, union } from 'clipper2-ts';
import { atCyclic, type Polygon, signedArea } from './polygon.ts';
import type { SquareGrid } from './squares.ts';
import { type Point, scale } from './vector.ts';

/** An outline of any shape, followed by the outlines of its holes. Each may have either winding. */
export type Region = readonly Polygon[];

/** The clipping library works on integers. */
const UNITS_PER_SQUARE = 10_000;

function* edgesOf(rings: readonly Polygon[]): Generator<readonly [Point, Point]> {
  for (const ring of rings) {
    for (const [index, from] of ring.entries()) {
      const to = atCyclic(ring, index + 1);
      yield from.y <= to.y ? [from, to] : [to, from];
    }
  }
}

const xAt = (top: Point, bottom: Point, y: number): number =>
  top.x + ((bottom.x - top.x) * (y - top.y)) / (bottom.y - top.y);

/** The runs of squares whose centers lie within an odd number of the rings. `end` is the column after the run. */
export function* runsWithin(rings: readonly Polygon[]): Generator<{ row: number; first: number; end: number }> {
  const crossings = new Map<number, number[]>();
  for (const [top, bottom] of edgesOf(rings)) {
    for (let row = Math.ceil(top.y - 0.5) + 0; row + 0.5 < bottom.y; row++) {
      appendAt(crossings, row, Math.ceil(xAt(top, bottom, row + 0.5) - 0.5));
    }
  }
  for (const [row, columns] of crossings) {
    columns.sort((a, b) => a - b);
    for (let index = 0; index < columns.length; index += 2)
      yield { row, first: at(columns, index), end: at(columns, index + 1) };
  }
}

/** The outlines of the regions' union, moved outward by `slack`. That also closes the cracks that rounding leaves. */
function outlinesOf(regions: readonly Region[], slack: number): Polygon[] {
  const paths = regions.flatMap((rings) =>
    rings.map((ring, index) => {
      const path = ring.map(({ x, y }) => ({
        x: Math.round(x * UNITS_PER_SQUARE),
        y: Math.round(y * UNITS_PER_SQUARE),
      }));
      return signedArea(ring) > 0 === (index === 0) ? path : path.reverse();
    }),
  );
  const grown = inflatePaths(union(paths, FillRule.NonZero), slack * UNITS_PER_SQUARE, JoinType.Miter, EndType.Polygon);
  return grown.map((path) => path.map((point) => scale(point, 1 / UNITS_PER_SQUARE)));
}

/** Of `cols` by `rows` squares, those that lie wholly within the union of the regions, or stick out by less than `slack`. */
export function squaresWithin(regions: readonly Region[], cols: number, rows: number, slack: number): SquareGrid {
  const isWithin = new Uint8Array(cols * rows);
  const fill = (value: number, row: number, first: number, end: number): void => {
    if (row >= 0 && row < rows && end > 0)
      isWithin.fill(value, row * cols + Math.max(0, first), row * cols + Math.min(cols, end));
  };
  const outlines = outlinesOf(regions, slack);
  for (const { row, first, end } of runsWithin(outlines)) fill(1, row, first, end);
  // A square that an outline passes through is partly outside.
  for (const [top, bottom] of edgesOf(outlines)) {
    for (let row = Math.floor(top.y); row < bottom.y; row++) {
      const from = row <= top.y ? top.x : xAt(top, bottom, row);
      const to = row + 1 >= bottom.y ? bottom.x : xAt(top, bottom, row + 1);
      fill(0, row, Math.floor(Math.min(from, to)), Math.ceil(Math.max(from, to)));
    }
  }
  return { cols, rows, isCell: (x, y) => isWithin[y * cols + x] === 1 };
}
