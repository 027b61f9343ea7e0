import { at } from '@cellflow/base';
import type { PlacedColor } from './colors.ts';
import { type Plan, planMap } from './layout.ts';
import { filledLines, type MapLine, readRows } from './map-rows.ts';
import type { Place, Problems } from './problems.ts';
import { DEFAULT_TAKE, type Draft } from './schema.ts';
import { quote } from './wording.ts';

const HEADER_LINE = /^\s*(type|height|width)\s+(\S+)$/i;
const MAP_LINE = /^\s*map$/i;
const SCEN_COLUMNS = 'bucket, map, width, height, start x, start y, goal x, goal y and length';

export function looksLikeMap(text: string): boolean {
  return /^(type|height|width)[ \t]+\w/i.test(text.trimStart());
}

function linesOf(text: string, file: string | undefined): MapLine[] {
  return filledLines(text, (index) => ({ file, line: index + 1 }));
}

/** A Moving AI `.map`. The header is optional, but must agree with the rows: that is how a cut-off file shows. */
export function planMovingAiMap(text: string, file: string | undefined, problems: Problems): Plan {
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
        line.place,
        `the ${key} is given as ${quote(stated)}, but the map's is ${actual}. Correct it, or fetch the whole file again.`,
      );
    }
  }
  problems.throwIfAny();
  return planMap(rows, { file }, problems);
}

function readScenRow({ text, place }: MapLine, plan: Plan, problems: Problems): Omit<PlacedColor, 'name'> | undefined {
  // A map's name may hold spaces, so spaces divide the columns only where there are no tabs.
  const fields = text.trim().split(text.includes('\t') ? /\t+/ : / +/);
  const numbers = fields.slice(2, 8).map((field) => (/^\s*\d+\s*$/.test(field) ? Number(field) : NaN));
  if (fields.length > 9 || numbers.length < 6 || !numbers.every(Number.isSafeInteger)) {
    problems.add(place, `this is not a row of a .scen file. Give ${SCEN_COLUMNS}, divided by tabs.`);
    return undefined;
  }
  const pair = (index: number): [number, number] => [at(numbers, index), at(numbers, index + 1)];
  const [width, height] = pair(0);
  if (plan.grid && (width !== plan.grid.cols || height !== plan.grid.rows)) {
    problems.stop(
      place,
      `this row is for ${quote(at(fields, 1))}, ${width} wide and ${height} high, but the floor is ${plan.grid.cols} by ${plan.grid.rows}. Use the .scen file made for this map.`,
    );
  }
  return { sources: [pair(2)], targets: [pair(4)], place };
}

/** A color for each of the first rows of a Moving AI `.scen`. */
export function readScen(
  text: string,
  { file, take, ...supply }: NonNullable<Draft['flows']>,
  plan: Plan,
  place: Place,
  problems: Problems,
): PlacedColor[] {
  if (!plan.grid) problems.stop(place, 'a .scen file names squares, but this floor has none. Use colors instead.');
  const lines = linesOf(text, file);
  const version = /^\s*version\s+(\S+)$/i.exec(lines[0]?.text ?? '')?.[1];
  if (version !== undefined && Number(version) !== 1) {
    problems.stop(at(lines, 0).place, `version ${quote(version)} of .scen is unknown. Use a file of version 1.`);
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
    const row = readScenRow(line, plan, problems);
    return row ? [{ name: `flow-${index + 1}`, ...row, ...supply }] : [];
  });
}
