/** Reads the two formats of RHCR (Li et al., "Lifelong Multi-Agent Path Finding in Large-Scale Warehouses", 2021). */
import { at } from '@cellflow/base';
import { formatInteger, quote } from '../format-values.ts';
import { LIMITS } from '../limits.ts';
import { linesOf, type MapLine, readRows } from '../map-rows.ts';
import type { FloorRules, LayoutOptions, PreparedLayout } from '../prepared-layout.ts';
import type { Problems } from '../problems.ts';
import type { Coordinates } from '../schema.ts';
import { drawRows, prepareMap } from '../square-layout.ts';

/** The size, then the numbers of endpoints and of agents, and a time limit. */
const KIVA_HEADER_LINES = 4;
const SIZE = /^\s*(\d+)\s*[,;]\s*(\d+)[\s,;]*$/;

export const looksLikeKivaMap = (text: string): boolean => /^\d+ *, *\d+\s*\n\s*\d+\s*\n/.test(text.trimStart());
export const looksLikeWeightedGrid = (text: string): boolean => /^"?grid size/i.test(text.trimStart());

function readSize(line: MapLine | undefined, file: string | undefined, problems: Problems): Coordinates {
  const [, first, second] = SIZE.exec(line?.text ?? '') ?? [];
  if (first === undefined) problems.stop(line?.location ?? { file }, 'expected the size of the grid, such as 3,3.');
  return [Number(first), Number(second)];
}

/** In a Kiva map, `e` is an endpoint, `r` a robot's home, and `@` a shelf. */
export function readKivaMap(
  text: string,
  file: string | undefined,
  options: LayoutOptions,
  problems: Problems,
): PreparedLayout {
  const lines = linesOf(text, file);
  const [height, width] = readSize(lines[0], file, problems);
  const alphabet = (row: string): string => row.replace(/[er]/gi, '.').replaceAll('@', '#');
  const rows = readRows(lines.slice(KIVA_HEADER_LINES), { file }, problems, alphabet);
  if (rows.length !== height || at(rows, 0).length !== width) {
    problems.stop(
      at(lines, 0).location,
      `the size is given as ${height} rows of ${width}, but the map has ${rows.length} of ${at(rows, 0).length}. Correct it, or fetch the whole file again.`,
    );
  }
  return prepareMap(rows, options, { file }, problems);
}

/** The weights of a row are in this order. */
const [NORTH, WEST, SOUTH, EAST] = [1, 2, 4, 8];
const IS_CELL = 16;

/**
 * A row is an id, a type, in a sorting grid a station, and then x, y, four weights and one for waiting. Returns the square,
 * and its ways out as bits.
 */
function readGridRow({ text, location }: MapLine, problems: Problems): { square: Coordinates; bits: number } {
  const fields = text.split(/[,;]/).map((field) => field.replaceAll('"', '').trim().toLowerCase());
  const [x = NaN, y = NaN, ...weights] = fields
    .slice(-7)
    .map((field) => (field === 'inf' ? Infinity : Number(field || NaN)));
  if (![9, 10].includes(fields.length) || !Number.isInteger(x) || !Number.isInteger(y) || weights.some(Number.isNaN))
    problems.stop(
      location,
      `${quote(text)} is not a row of the grid. Give id, type, station, x, y and five weights, each a number or inf.`,
    );
  const ways = [NORTH, WEST, SOUTH, EAST].filter((_, index) => Number.isFinite(weights[index]));
  return { square: [x, y], bits: fields[1] === 'obstacle' ? 0 : ways.reduce((bits, way) => bits | way, IS_CELL) };
}

function sidesOf(
  cols: number,
  rows: number,
  bitsAt: (x: number, y: number) => number,
): Pick<FloorRules, 'oneWay' | 'walls'> {
  const [oneWay, walls]: [Coordinates[][], Coordinates[][]] = [[], []];
  const addSide = (a: Coordinates, b: Coordinates, forward: number, back: number): void => {
    const [ours, theirs] = [bitsAt(...a), bitsAt(...b)];
    if (!ours || !theirs || (ours & forward && theirs & back)) return;
    if (ours & forward) oneWay.push([a, b]);
    else if (theirs & back) oneWay.push([b, a]);
    else walls.push([a, b]);
  };
  for (let y = 0; y < rows; y++) for (let x = 0; x + 1 < cols; x++) addSide([x, y], [x + 1, y], EAST, WEST);
  for (let x = 0; x < cols; x++) for (let y = 0; y + 1 < rows; y++) addSide([x, y], [x, y + 1], NORTH, SOUTH);
  return { oneWay, walls };
}

/** A finite weight is a way out of a square, whatever its value. North is y + 1, and east is x + 1. */
export function readWeightedGrid(
  text: string,
  file: string | undefined,
  options: LayoutOptions,
  problems: Problems,
): PreparedLayout {
  const [, sizeLine, , ...lines] = linesOf(text, file);
  const [cols, rows] = readSize(sizeLine, file, problems);
  const sizeLocation = sizeLine?.location ?? { file };
  if (cols * rows > LIMITS.cells)
    problems.stop(sizeLocation, `the grid has more squares than the limit of ${formatInteger(LIMITS.cells)}. Crop it.`);
  if (lines.length !== cols * rows || lines.length === 0)
    problems.stop(
      sizeLocation,
      `a grid of ${cols} by ${rows} has ${cols * rows} rows, but this has ${lines.length}. Fetch the whole file again.`,
    );

  const squares = new Int8Array(cols * rows).fill(-1);
  for (const line of lines) {
    const {
      square: [x, y],
      bits,
    } = readGridRow(line, problems);
    if (x < 0 || x >= cols || squares[y * cols + x] !== -1)
      problems.stop(
        line.location,
        `[${x}, ${y}] is outside a grid of ${cols} by ${rows}, or is listed twice. Correct it.`,
      );
    squares[y * cols + x] = bits;
  }
  const bitsAt = (x: number, y: number): number => at(squares, y * cols + x);
  const map = drawRows({ cols, rows, isCell: (x, y) => bitsAt(x, y) !== 0 });
  const rules = { ...sidesOf(cols, rows, bitsAt), zones: [], location: { file } };
  return { ...prepareMap(map, options, { file }, problems), rules };
}
