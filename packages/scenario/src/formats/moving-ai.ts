/** Reads the `.map` and `.scen` files of the Moving AI pathfinding benchmarks. */
import { at } from '@cellflow/base';
import type { SquareGrid } from '@cellflow/geometry';
import { quote } from '../format-values.ts';
import { linesOf, type MapLine, readRows } from '../map-rows.ts';
import type { LayoutOptions, PreparedLayout } from '../prepared-layout.ts';
import type { Problems } from '../problems.ts';
import type { LocatedColor } from '../resolve-colors.ts';
import { DEFAULT_TAKE, type Draft } from '../schema.ts';
import { prepareMap } from '../square-layout.ts';

const HEADER_LINE = /^\s*(type|height|width)\s+(\S+)$/i;
const MAP_LINE = /^\s*map$/i;
const SCEN_COLUMNS = 'bucket, map, width, height, start x, start y, goal x, goal y and length';

export function looksLikeMap(text: string): boolean {
  return /^(type|height|width)[ \t]+\w/i.test(text.trimStart());
}

/** Reads a `.map` file. The header is optional. If present it must match the rows, which detects a truncated file. */
export function readMovingAiMap(
  text: string,
  file: string | undefined,
  options: LayoutOptions,
  problems: Problems,
): PreparedLayout {
  const lines = linesOf(text, file);
  const firstRow = lines.findIndex((line) => !HEADER_LINE.test(line.text) && !MAP_LINE.test(line.text));
  const header = firstRow === -1 ? lines : lines.slice(0, firstRow);
  const rows = readRows(lines.slice(header.length), { file }, problems);

  const measured = new Map([
    ['height', rows.length],
    ['width', at(rows, 0).length],
  ]);
  for (const line of header) {
    const [, key = '', stated = ''] = HEADER_LINE.exec(line.text.toLowerCase()) ?? [];
    const actual = measured.get(key);
    if (actual !== undefined && Number(stated) !== actual) {
      problems.add(
        line.location,
        `the ${key} is given as ${quote(stated)}, but the map's is ${actual}. Correct it, or fetch the whole file again.`,
      );
    }
  }
  problems.throwIfAny();
  return prepareMap(rows, options, { file }, problems);
}

function readScenRow(
  { text, location }: MapLine,
  grid: SquareGrid,
  problems: Problems,
): Omit<LocatedColor, 'name'> | undefined {
  // A map's name may contain spaces, so spaces separate the columns only in a row without tabs.
  const fields = text.trim().split(text.includes('\t') ? /\t+/ : / +/);
  const numbers = fields.slice(2, 8).map((field) => (/^\s*\d+\s*$/.test(field) ? Number(field) : NaN));
  if (fields.length > 9 || numbers.length < 6 || !numbers.every(Number.isSafeInteger)) {
    problems.add(location, `this is not a row of a .scen file. Give ${SCEN_COLUMNS}, divided by tabs.`);
    return undefined;
  }
  const pair = (index: number): [number, number] => [at(numbers, index), at(numbers, index + 1)];
  const [width, height] = pair(0);
  if (width !== grid.cols || height !== grid.rows) {
    problems.stop(
      location,
      `this row is for ${quote(at(fields, 1))}, ${width} wide and ${height} high, but the floor is ${grid.cols} by ${grid.rows}. Use the .scen file made for this map.`,
    );
  }
  return { sources: [pair(2)], targets: [pair(4)], location };
}

/** Reads a `.scen` file, and returns one color for each of its first `take` rows. */
export function readScen(
  text: string,
  { file, take, ...supply }: NonNullable<Draft['flows']>,
  grid: SquareGrid,
  problems: Problems,
): LocatedColor[] {
  const lines = linesOf(text, file);
  const version = /^\s*version\s+(\S+)$/i.exec(lines[0]?.text ?? '')?.[1];
  if (version !== undefined && Number(version) !== 1) {
    problems.stop(at(lines, 0).location, `version ${quote(version)} of .scen is unknown. Use a file of version 1.`);
  }
  const rows = version === undefined ? lines : lines.slice(1);
  if (rows.length === 0) problems.stop({ file }, `the file has no rows. Each gives ${SCEN_COLUMNS}.`);
  if (take !== undefined && take > rows.length) {
    problems.add(
      { file },
      `${take} rows are asked for, but the file has ${rows.length}. Take ${rows.length} or fewer.`,
    );
  }
  return rows.slice(0, take ?? DEFAULT_TAKE).flatMap((line, index) => {
    const row = readScenRow(line, grid, problems);
    return row ? [{ name: `flow-${index + 1}`, ...row, ...supply }] : [];
  });
}
