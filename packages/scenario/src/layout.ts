/** Prepares a scenario's `layout`, of whichever kind. */
import { tilingCellCount, tilingFloor, TILINGS } from '@cellflow/geometry';
import { formatInteger, formatList } from './format-values.ts';
import { LIMITS } from './limits.ts';
import { nonBlankLines, readRows } from './map-rows.ts';
import { preparePolygons } from './polygon-layout.ts';
import { type LayoutOptions, type PreparedLayout, reportingFlaws } from './prepared-layout.ts';
import { type InputLocation, type Problems, within } from './problems.ts';
import { type Layout, LAYOUT_KINDS } from './schema.ts';
import { prepareGrid, prepareMap } from './square-layout.ts';

export type LayoutFileReader = (file: string, options: LayoutOptions, problems: Problems) => PreparedLayout;

function prepareKind(
  layout: Layout,
  location: InputLocation,
  problems: Problems,
  readLayoutFile: LayoutFileReader,
): PreparedLayout {
  const kinds = LAYOUT_KINDS.filter((kind) => layout[kind] !== undefined);
  if (kinds.length > 1) problems.stop(location, `${formatList(kinds, 'and')} are given together. Keep one.`);
  const here = within(location, ...kinds);
  const { squares, map, file, polygons, name, tile, origin, lonlat } = layout;
  const options = { name, tile, origin, lonlat, location };

  if (file !== undefined) return readLayoutFile(file, options, problems);
  if (name !== undefined)
    problems.stop(within(location, 'name'), 'this picks a map from a file, and no file is given. Remove it.');
  if (squares)
    return prepareGrid(
      { squares },
      { ...squares, isCell: () => true },
      squares.cols * squares.rows,
      options,
      here,
      problems,
    );
  if (map !== undefined) {
    const lines = nonBlankLines([map].flat().join('\n'), (index) => within(here, index));
    return prepareMap(readRows(lines, here, problems), options, here, problems);
  }
  if (polygons) {
    const located = polygons.map((ring, index) => ({ rings: [ring], location: within(here, index) }));
    return preparePolygons(located, [], options, here, problems);
  }
  for (const tiling of TILINGS) {
    const size = layout[tiling];
    if (!size) continue;
    if (tile ?? origin ?? lonlat)
      problems.stop(here, 'tile, origin and lonlat do not apply to this layout. Remove them.');
    const build = reportingFlaws(
      (radius) => tilingFloor(tiling, size, radius),
      () => here,
      problems,
    );
    return { layout: { [tiling]: size }, cellCount: tilingCellCount(tiling, size), build };
  }
  const choices = formatList(LAYOUT_KINDS, 'or');
  return problems.stop(location, `no layout is given. Give one of ${choices}. A map's rows go under "map: |".`);
}

export function prepareLayout(
  layout: Layout,
  location: InputLocation,
  problems: Problems,
  readLayoutFile: LayoutFileReader,
): PreparedLayout {
  const prepared = prepareKind(layout, location, problems, readLayoutFile);
  return layout.yUp === undefined ? prepared : { ...prepared, layout: { ...prepared.layout, yUp: layout.yUp } };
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
