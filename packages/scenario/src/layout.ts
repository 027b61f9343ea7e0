import { at } from '@cellflow/base';
import {
  type CellId,
  distance,
  type Floor,
  type Grid,
  ORIGIN,
  PartitionError,
  polygonFloor,
  squareFloor,
  tilingCellCount,
  tilingFloor,
  TILINGS,
} from '@cellflow/geometry';
import { LIMITS } from './limits.ts';
import { filledLines, readRows } from './map-rows.ts';
import { type Place, type Problems, within } from './problems.ts';
import { type Layout, scenarioSchema } from './schema.ts';
import { grouped, listed } from './wording.ts';

/** A layout whose size is known, but whose floor is not yet allocated. */
export interface Plan {
  /** The layout as it is stored: it names no file. */
  readonly layout: Layout;
  readonly cellCount: number;
  /** The extent of a floor of squares. */
  readonly grid?: Grid;
  build(radius: number): Floor;
}

export type Vertices = NonNullable<Layout['polygons']>[number];

export type PlanFile = (file: string, place: Place, problems: Problems) => Plan;

function planGrid(layout: Layout, grid: Grid, cellCount: number, place: Place, problems: Problems): Plan {
  const build = (radius: number): Floor => {
    if (radius > 0.5) {
      problems.stop(
        place,
        `a unit square is too small for a disc of radius ${radius}. Set entities.radius to 0.5 or less.`,
      );
    }
    return squareFloor(grid, radius);
  };
  return { layout, grid, cellCount, build };
}

/** From rows that `readRows` has checked. */
export function planMap(rows: readonly string[], place: Place, problems: Problems): Plan {
  const cellCount = rows.reduce((sum, row) => sum + row.replaceAll('#', '').length, 0);
  if (cellCount === 0) problems.stop(place, 'the map is all walls. Draw a cell as ".".');
  const grid: Grid = { cols: at(rows, 0).length, rows: rows.length, isCell: (x, y) => at(rows, y)[x] === '.' };
  return planGrid({ map: rows.join('\n') }, grid, cellCount, place, problems);
}

function reportingFlaws(build: Plan['build'], placeOf: (cell: CellId) => Place, problems: Problems): Plan['build'] {
  return (radius) => {
    try {
      return build(radius);
    } catch (error) {
      if (!(error instanceof PartitionError)) throw error;
      for (const { cell, message } of error.flaws) problems.add(placeOf(cell), message);
      throw problems.error();
    }
  };
}

export function planPolygons(polygons: Vertices[], placeOf: (cell: CellId) => Place, problems: Problems): Plan {
  const build = (radius: number): Floor => {
    const points = polygons.map((vertices) => vertices.map(([x, y]) => ({ x, y })));
    const first = at(at(points, 0), 0);
    const huddled = points.every((polygon) => polygon.every((vertex) => distance(vertex, first) < radius));
    if (huddled && distance(first, ORIGIN) > 1 && points.length > 1) {
      problems.stop(
        placeOf(0),
        `the whole floor is too small for a disc of radius ${radius}. If these are longitudes and latitudes, project them to plane coordinates, such as meters.`,
      );
    }
    const reach = radius * LIMITS.radiiFromOrigin;
    const remote = points.findIndex((polygon) =>
      polygon.some(({ x, y }) => Math.max(Math.abs(x), Math.abs(y)) > reach),
    );
    if (remote !== -1) {
      problems.stop(
        placeOf(remote),
        `cell ${remote + 1} is too far from [0, 0] for its coordinates to place a disc of radius ${radius}. Move the floor to within ${grouped(Math.round(reach))} of it.`,
      );
    }
    return polygonFloor(points, radius);
  };
  return { layout: { polygons }, cellCount: polygons.length, build: reportingFlaws(build, placeOf, problems) };
}

export function planLayout(layout: Layout, place: Place, problems: Problems, planFile: PlanFile): Plan {
  const kinds = Object.keys(layout);
  if (kinds.length > 1) problems.stop(place, `${listed(kinds, 'and')} are given together. Keep one.`);
  const here = within(place, ...kinds);
  const { squares, map, file, polygons } = layout;

  if (file !== undefined) return planFile(file, here, problems);
  if (squares) return planGrid(layout, { ...squares, isCell: () => true }, squares.cols * squares.rows, here, problems);
  if (map !== undefined) {
    const lines = filledLines([map].flat().join('\n'), (index) => within(here, index));
    return planMap(readRows(lines, here, problems), here, problems);
  }
  if (polygons) return planPolygons(polygons, (cell) => within(here, cell), problems);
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
  const choices = listed(Object.keys(scenarioSchema.shape.layout.shape), 'or');
  return problems.stop(place, `no layout is given. Give one of ${choices}. A map's rows go under "map: |".`);
}

export function checkSize({ cellCount }: Plan, colorCount: number, place: Place, problems: Problems): void {
  if (cellCount > LIMITS.cells) {
    problems.stop(
      within(place, 'layout'),
      `${grouped(cellCount)} cells are more than the limit of ${grouped(LIMITS.cells)}. Use a smaller floor.`,
    );
  }
  if (colorCount > LIMITS.colors) {
    problems.stop(
      within(place, 'colors'),
      `${grouped(colorCount)} colors are more than the limit of ${grouped(LIMITS.colors)}. Flows with the same targets can share a color.`,
    );
  }
  if (cellCount * colorCount > LIMITS.cellsTimesColors) {
    problems.stop(
      within(place, 'colors'),
      `${grouped(cellCount)} cells × ${colorCount} colors is more than the limit of ${grouped(LIMITS.cellsTimesColors)}. Use at most ${Math.floor(LIMITS.cellsTimesColors / cellCount)} colors on this floor.`,
    );
  }
}
