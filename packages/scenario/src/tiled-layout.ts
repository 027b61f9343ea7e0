/** Lays squares over polygons. The result is a map, so a run does not depend on the polygons any more. */
import { at } from '@cellflow/base';
import { type CellId, type Floor, type Region, runsWithin, squaresWithin, WELD_FRACTION } from '@cellflow/geometry';
import { squareAt } from './cell-names.ts';
import { formatInteger } from './format-values.ts';
import { LIMITS } from './limits.ts';
import { boundsOf } from './lonlat.ts';
import type { InputPolygon, PolygonCells } from './polygon-layout.ts';
import type { LayoutOptions } from './prepared-layout.ts';
import type { InputLocation, Problems } from './problems.ts';
import { drawRows, prepareMap } from './square-layout.ts';

/** However coarse the coordinates are, a square sticks out by no more than this share of its side. */
const MAX_SLACK = 1 / 8;

/** `precision` is the length by which the polygons' coordinates may be off. */
export function prepareTiles(
  polygons: readonly InputPolygon[],
  tile: number,
  precision: number,
  options: LayoutOptions,
  location: InputLocation,
  problems: Problems,
): PolygonCells {
  const vertices = polygons.flatMap(({ rings }) => rings.flat());
  if (vertices.length > LIMITS.tiledVertices) {
    problems.stop(
      location,
      `${formatInteger(vertices.length)} vertices are more than the limit of ${formatInteger(LIMITS.tiledVertices)}. Simplify the polygons.`,
    );
  }
  const { min: origin, max } = boundsOf(vertices);
  const slack = Math.max(WELD_FRACTION, Math.min(precision / tile, MAX_SLACK));
  const [width, height] = [max[0] - origin[0], max[1] - origin[1]];
  const [cols, rows] = [Math.floor(width / tile + slack), Math.floor(height / tile + slack)];
  const size = `the polygons span ${Number(width.toPrecision(4))} by ${Number(height.toPrecision(4))}`;
  const noSquare = `no square of side ${tile} lies wholly within the polygons, and ${size}. Use a smaller tile, or check their unit.`;
  if (cols === 0 || rows === 0) problems.stop(location, noSquare);
  if (cols * rows > LIMITS.mapSquares || rows > LIMITS.cells) {
    problems.stop(
      location,
      `${size}, which is past the limit of ${formatInteger(LIMITS.mapSquares)} squares of side ${tile}, or of ${formatInteger(LIMITS.cells)} rows. Use a larger tile.`,
    );
  }

  const regions = polygons.map(({ rings }): Region =>
    rings.map((ring) => ring.map(([x, y]) => ({ x: (x - origin[0]) / tile, y: (y - origin[1]) / tile }))),
  );
  const map = drawRows(squaresWithin(regions, cols, rows, slack));
  if (!map.some((row) => row.includes('.'))) problems.stop(location, noSquare);
  const cellsOf = (polygon: number, floor: Floor): CellId[] =>
    [...runsWithin(at(regions, polygon))].flatMap(({ row, first, end }) =>
      Array.from({ length: end - first }, (_, index) => squareAt(floor, first + index, row) ?? []).flat(),
    );
  return { prepared: prepareMap(map, { tile, origin, location: options.location }, location, problems), cellsOf };
}
