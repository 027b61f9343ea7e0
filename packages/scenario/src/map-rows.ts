import { LIMITS } from './limits.ts';
import type { Place, Problems } from './problems.ts';
import { grouped, quote } from './wording.ts';

const CELL_LETTERS = /[GSE]/gi;
const WALL_LETTERS = /[@OTW]/gi;

export interface MapLine {
  readonly text: string;
  readonly place: Place;
}

/** The lines that are not blank, without trailing spaces. */
export function filledLines(text: string, placeOf: (index: number) => Place): MapLine[] {
  const lines: MapLine[] = [];
  for (let start = 0, index = 0; start <= text.length; index++) {
    const found = text.indexOf('\n', start);
    const end = found === -1 ? text.length : found;
    const line = text.slice(start, end).trimEnd();
    if (line !== '' && lines.push({ text: line, place: placeOf(index) }) > LIMITS.cells + 100) break;
    start = end + 1;
  }
  return lines;
}

/** Checks a drawing of squares, and gives its rows in `.` and `#` alone. Moving AI's letters are understood too. */
export function readRows(lines: readonly MapLine[], place: Place, problems: Problems): string[] {
  const [first] = lines;
  if (!first) problems.stop(place, 'the map has no rows. Draw it with "." for a cell and "#" for a wall.');
  const indent = lines.reduce((least, { text }) => Math.min(least, text.search(/\S/)), Infinity);
  const width = first.text.length - indent;
  if (lines.length > LIMITS.cells || width * lines.length > LIMITS.mapSquares) {
    problems.stop(
      place,
      `the map is past the limit of ${grouped(LIMITS.mapSquares)} squares, walls included, or of ${grouped(LIMITS.cells)} rows. Crop it.`,
    );
  }

  const rows: string[] = [];
  for (const line of lines) {
    const row = line.text.slice(indent).replace(CELL_LETTERS, '.').replace(WALL_LETTERS, '#');
    const stranger = /[^.#]/u.exec(row);
    if (stranger) {
      const cure = stranger[0] === ' ' ? ' Give each row a line of its own; in YAML, after "map: |".' : '';
      problems.add(
        line.place,
        `${quote(stranger[0])} in column ${stranger.index} is not part of a map. Use "." for a cell and "#" for a wall.${cure}`,
      );
    } else if (row.length !== width) {
      problems.add(line.place, `this row is ${row.length} wide, but the first is ${width}. Fill short rows with "#".`);
    } else {
      rows.push(row);
    }
  }
  if (rows.length < lines.length) throw problems.error();
  return rows;
}
