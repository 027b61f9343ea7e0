/** Layouts of squares: a full rectangle of them, or a map. */
import { at } from '@cellflow/base';
import { type Floor, squareFloor, type SquareGrid, type Step, withOneWaySteps } from '@cellflow/geometry';
import { coordinatesOf } from './cell-names.ts';
import { LIMITS } from './limits.ts';
import type { LayoutOptions, PreparedLayout } from './prepared-layout.ts';
import { type InputLocation, type Problems, within } from './problems.ts';
import type { Layout } from './schema.ts';

/** For each arrow, the side of its square that it points to. Sides are numbered clockwise from the top. */
const SIDE_AHEAD: Readonly<Record<string, number>> = { '^': 0, '>': 1, v: 2, '<': 3 };

export function prepareGrid(
  drawn: Pick<Layout, 'squares' | 'map'>,
  grid: SquareGrid,
  cellCount: number,
  { tile, origin, lonlat, location: keys }: LayoutOptions,
  location: InputLocation,
  problems: Problems,
): PreparedLayout {
  if (lonlat)
    problems.stop(within(keys, 'lonlat'), 'only polygons can be in degrees, and these are squares. Remove it.');
  const [size, [x, y]] = [tile ?? 1, origin ?? [0, 0]];
  const build = (radius: number): Floor => {
    if (radius > size / 2) {
      const [square, larger] = tile ? [`a square of side ${tile}`, ', or use a larger tile'] : ['a unit square', ''];
      problems.stop(
        location,
        `${square} is too small for a disc of radius ${radius}. Set entities.radius to ${size / 2} or less${larger}.`,
      );
    }
    if (
      Math.max(Math.abs(x) + grid.cols * size, Math.abs(y) + grid.rows * size) > radius * LIMITS.radiiFromOrigin &&
      (tile ?? origin)
    )
      problems.stop(
        location,
        `the floor reaches too far from [0, 0] for its coordinates to place a disc of radius ${radius}. Move it nearer.`,
      );
    return squareFloor(grid, radius, size, { x, y });
  };
  return { layout: { ...drawn, ...(tile && { tile }), ...(origin && { origin }) }, grid, cellCount, build };
}

/** Nothing enters or leaves a square against its arrow, so the sides ahead of it and behind it are one-way. */
function arrowSteps(rows: readonly string[], { cells }: Floor): Step[] {
  return cells.flatMap((cell, id) => {
    const [x, y] = coordinatesOf(cell);
    const ahead = SIDE_AHEAD[at(rows, y).charAt(x)];
    if (ahead === undefined) return [];
    return cell.neighbors.flatMap(({ id: other, side }): Step[] => {
      if (side === ahead) return [[id, other]];
      return side === (ahead + 2) % 4 ? [[other, id]] : [];
    });
  });
}

/** The rows must come from `readRows`, which validates them. */
export function prepareMap(
  rows: readonly string[],
  options: LayoutOptions,
  location: InputLocation,
  problems: Problems,
): PreparedLayout {
  const cellCount = rows.reduce((sum, row) => sum + row.replaceAll('#', '').length, 0);
  if (cellCount === 0) problems.stop(location, 'the map is all walls. Draw a cell as ".".');
  const grid: SquareGrid = { cols: at(rows, 0).length, rows: rows.length, isCell: (x, y) => at(rows, y)[x] !== '#' };
  const map = rows.join('\n');
  const prepared = prepareGrid({ map }, grid, cellCount, options, location, problems);
  if (!/[<>^v]/.test(map)) return prepared;
  const build = (radius: number): Floor => {
    const floor = prepared.build(radius);
    return withOneWaySteps(floor, arrowSteps(rows, floor));
  };
  return { ...prepared, build };
}

/** The rows of a map of the grid. */
export function drawRows({ cols, rows, isCell }: SquareGrid): string[] {
  return Array.from({ length: rows }, (_, y) =>
    Array.from({ length: cols }, (_, x) => (isCell(x, y) ? '.' : '#')).join(''),
  );
}
