import { at } from '@cellflow/base';
import {
  type CellId,
  distance,
  type Floor,
  ORIGIN,
  PartitionError,
  polygonFloor,
  squareFloor,
  type SquareGrid,
  tilingCellCount,
  tilingFloor,
  TILINGS,
} from '@cellflow/geometry';
import { formatInteger, formatList } from './format-values.ts';
import { LIMITS } from './limits.ts';
import { nonBlankLines, readRows } from './map-rows.ts';
import { type InputLocation, type Problems, within } from './problems.ts';
import { type Layout, scenarioSchema } from './schema.ts';

/**
 * A layout whose size is known but whose floor is not yet built, so that limits can be checked before allocating it.
 */
export interface PreparedLayout {
  /** The layout in its stored form, which refers to no file. */
  readonly layout: Layout;
  readonly cellCount: number;
  /** Present only for a floor of squares. */
  readonly grid?: SquareGrid;
  build(radius: number): Floor;
}

export type Vertices = NonNullable<Layout['polygons']>[number];

export type LayoutFileReader = (file: string, location: InputLocation, problems: Problems) => PreparedLayout;

function prepareGrid(
  layout: Layout,
  grid: SquareGrid,
  cellCount: number,
  location: InputLocation,
  problems: Problems,
): PreparedLayout {
  const build = (radius: number): Floor => {
    if (radius > 0.5) {
      problems.stop(
        location,
        `a unit square is too small for a disc of radius ${radius}. Set entities.radius to 0.5 or less.`,
      );
    }
    return squareFloor(grid, radius);
  };
  return { layout, grid, cellCount, build };
}

/** The rows must come from `readRows`, which validates them. */
export function prepareMap(rows: readonly string[], location: InputLocation, problems: Problems): PreparedLayout {
  const cellCount = rows.reduce((sum, row) => sum + row.replaceAll('#', '').length, 0);
  if (cellCount === 0) problems.stop(location, 'the map is all walls. Draw a cell as ".".');
  const grid: SquareGrid = { cols: at(rows, 0).length, rows: rows.length, isCell: (x, y) => at(rows, y)[x] === '.' };
  return prepareGrid({ map: rows.join('\n') }, grid, cellCount, location, problems);
}

/** Wraps `build` so that each flaw of a `PartitionError` is reported at its cell's location in the input. */
function reportingFlaws(
  build: PreparedLayout['build'],
  locationOf: (cell: CellId) => InputLocation,
  problems: Problems,
): PreparedLayout['build'] {
  return (radius) => {
    try {
      return build(radius);
    } catch (error) {
      if (!(error instanceof PartitionError)) throw error;
      for (const { cell, message } of error.flaws) problems.add(locationOf(cell), message);
      throw problems.error();
    }
  };
}

export function preparePolygons(
  polygons: Vertices[],
  locationOf: (cell: CellId) => InputLocation,
  problems: Problems,
): PreparedLayout {
  const build = (radius: number): Floor => {
    const points = polygons.map((vertices) => vertices.map(([x, y]) => ({ x, y })));
    const first = at(at(points, 0), 0);
    const smallerThanDisc = points.every((polygon) => polygon.every((vertex) => distance(vertex, first) < radius));
    if (smallerThanDisc && distance(first, ORIGIN) > 1 && points.length > 1) {
      problems.stop(
        locationOf(0),
        `the whole floor is too small for a disc of radius ${radius}. If these are longitudes and latitudes, project them to plane coordinates, such as meters.`,
      );
    }
    const maxCoordinate = radius * LIMITS.radiiFromOrigin;
    const tooFar = points.findIndex((polygon) =>
      polygon.some(({ x, y }) => Math.max(Math.abs(x), Math.abs(y)) > maxCoordinate),
    );
    if (tooFar !== -1) {
      problems.stop(
        locationOf(tooFar),
        `cell ${tooFar + 1} is too far from [0, 0] for its coordinates to place a disc of radius ${radius}. Move the floor to within ${formatInteger(Math.round(maxCoordinate))} of it.`,
      );
    }
    return polygonFloor(points, radius);
  };
  return { layout: { polygons }, cellCount: polygons.length, build: reportingFlaws(build, locationOf, problems) };
}

export function prepareLayout(
  layout: Layout,
  location: InputLocation,
  problems: Problems,
  readLayoutFile: LayoutFileReader,
): PreparedLayout {
  const kinds = Object.keys(layout);
  if (kinds.length > 1) problems.stop(location, `${formatList(kinds, 'and')} are given together. Keep one.`);
  const here = within(location, ...kinds);
  const { squares, map, file, polygons } = layout;

  if (file !== undefined) return readLayoutFile(file, here, problems);
  if (squares)
    return prepareGrid(layout, { ...squares, isCell: () => true }, squares.cols * squares.rows, here, problems);
  if (map !== undefined) {
    const lines = nonBlankLines([map].flat().join('\n'), (index) => within(here, index));
    return prepareMap(readRows(lines, here, problems), here, problems);
  }
  if (polygons) return preparePolygons(polygons, (cell) => within(here, cell), problems);
  for (const name of TILINGS) {
    const size = layout[name];
    if (!size) continue;
    const build = reportingFlaws(
      (radius) => tilingFloor(name, size, radius),
      () => here,
      problems,
    );
    return { layout, cellCount: tilingCellCount(name, size), build };
  }
  const choices = formatList(Object.keys(scenarioSchema.shape.layout.shape), 'or');
  return problems.stop(location, `no layout is given. Give one of ${choices}. A map's rows go under "map: |".`);
}

export function checkSizeLimits(
  { cellCount }: PreparedLayout,
  colorCount: number,
  location: InputLocation,
  problems: Problems,
): void {
  if (cellCount > LIMITS.cells) {
    problems.stop(
      within(location, 'layout'),
      `${formatInteger(cellCount)} cells are more than the limit of ${formatInteger(LIMITS.cells)}. Use a smaller floor.`,
    );
  }
  if (colorCount > LIMITS.colors) {
    problems.stop(
      within(location, 'colors'),
      `${formatInteger(colorCount)} colors are more than the limit of ${formatInteger(LIMITS.colors)}. Flows with the same targets can share a color.`,
    );
  }
  if (cellCount * colorCount > LIMITS.cellsTimesColors) {
    problems.stop(
      within(location, 'colors'),
      `${formatInteger(cellCount)} cells × ${colorCount} colors is more than the limit of ${formatInteger(LIMITS.cellsTimesColors)}. Use at most ${Math.floor(LIMITS.cellsTimesColors / cellCount)} colors on this floor.`,
    );
  }
}
