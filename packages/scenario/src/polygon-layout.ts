/** Layouts from polygons: each is a cell, or `tile` lays squares over them. */
import { appendAt, at } from '@cellflow/base';
import { cellAtPoint, type CellId, distance, type Floor, polygonFloor } from '@cellflow/geometry';
import { formatInteger } from './format-values.ts';
import { LIMITS } from './limits.ts';
import { looksLikeDegrees, precisionMeters, projectionFor } from './lonlat.ts';
import { type LayoutOptions, type PreparedLayout, reportingFlaws } from './prepared-layout.ts';
import { type InputLocation, type Problems, within } from './problems.ts';
import type { Coordinates } from './schema.ts';
import { prepareTiles } from './tiled-layout.ts';

export interface InputPolygon {
  /** Its outline, followed by those of its holes. */
  readonly rings: readonly Coordinates[][];
  readonly name?: string | undefined;
  readonly location: InputLocation;
}

/** A point that gives its name to the cell that covers it. */
export interface NamedPoint {
  readonly at: Coordinates;
  readonly name: string;
}

/** A layout, and how to find the cells that came from one of its polygons. */
export interface PolygonCells {
  readonly prepared: PreparedLayout;
  readonly cellsOf: (polygon: number, floor: Floor) => CellId[];
}

function prepareCells(input: readonly InputPolygon[], suggestTile: () => void, problems: Problems): PolygonCells {
  const locationOf = (cell: CellId): InputLocation => at(input, cell).location;
  const unusable = input.filter(({ rings }) => rings.length > 1 || at(rings, 0).length > LIMITS.polygonVertices);
  if (unusable.length > 0) suggestTile();
  for (const { rings, location } of unusable) {
    problems.add(
      location,
      rings.length > 1
        ? 'this polygon has a hole, so it is not convex. Split it into convex cells.'
        : `this polygon has more corners than the limit of ${LIMITS.polygonVertices}. Simplify it.`,
    );
  }
  if (unusable.length > 0) throw problems.error();

  const polygons = input.map(({ rings }) => at(rings, 0));
  const build = (radius: number): Floor => {
    const points = polygons.map((vertices) => vertices.map(([x, y]) => ({ x, y })));
    const first = at(at(points, 0), 0);
    if (points.length > 1 && points.every((polygon) => polygon.every((vertex) => distance(vertex, first) < radius)))
      problems.stop(
        locationOf(0),
        `the whole floor is too small for a disc of radius ${radius}. Check the unit of its coordinates.`,
      );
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
  return {
    prepared: {
      layout: { polygons },
      cellCount: polygons.length,
      build: reportingFlaws(build, locationOf, problems, suggestTile),
    },
    cellsOf: (polygon) => [polygon],
  };
}

/** Features with the same name count as one. */
function featuresOf(
  polygons: readonly InputPolygon[],
  points: readonly NamedPoint[],
  { cellsOf }: PolygonCells,
): PreparedLayout['features'] {
  const parts = new Map<string, ((floor: Floor) => CellId[])[]>();
  const add = (name: string | undefined, find: (floor: Floor) => CellId[]): void => {
    if (name !== undefined) appendAt(parts, name, find);
  };
  polygons.forEach(({ name }, index) => add(name, (floor) => cellsOf(index, floor)));
  for (const {
    name,
    at: [x, y],
  } of points)
    add(name, (floor) => [cellAtPoint(floor, { x, y }) ?? []].flat());
  if (parts.size === 0) return undefined;
  return new Map(Array.from(parts, ([name, finds]) => [name, (floor) => finds.flatMap((find) => find(floor))]));
}

export function preparePolygons(
  written: readonly InputPolygon[],
  writtenPoints: readonly NamedPoint[],
  options: LayoutOptions,
  location: InputLocation,
  problems: Problems,
): PreparedLayout {
  const { tile, origin, lonlat, location: keys } = options;
  if (origin) problems.stop(within(keys, 'origin'), 'polygons have their own coordinates. Remove it.');
  const vertices = written.flatMap(({ rings }) => rings.flat());
  if (lonlat === undefined && looksLikeDegrees(vertices)) {
    problems.warn(
      location,
      'these coordinates look like longitudes and latitudes, but are taken as lengths. Add "lonlat: true" to the layout, or pass --lonlat. If they are lengths, add "lonlat: false".',
    );
  }
  const project = lonlat ? projectionFor(vertices, location, problems) : undefined;
  const polygons = project
    ? written.map((each) => ({ ...each, rings: each.rings.map((ring) => ring.map(project)) }))
    : written;
  const points = project ? writtenPoints.map((each) => ({ ...each, at: project(each.at) })) : writtenPoints;

  // Polygons that stand in the scenario itself were meant to be cells.
  const isOwnFile = location.path === undefined;
  const suggestTile = (): void => {
    if (isOwnFile)
      problems.warn(
        location,
        'to lay squares over polygons of any shape instead, add their side to the layout, as in "tile: 1", or pass --tile 1.',
      );
  };
  const cells = tile
    ? prepareTiles(polygons, tile, lonlat ? precisionMeters(vertices) : 0, options, location, problems)
    : prepareCells(polygons, suggestTile, problems);
  const { prepared } = cells;
  const layout = project ? { ...prepared.layout, yUp: true } : prepared.layout;
  return { ...prepared, layout, features: featuresOf(polygons, points, cells), project };
}
