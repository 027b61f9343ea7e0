import { formatInteger, quote } from './format-values.ts';
import { LIMITS } from './limits.ts';
import type { InputLocation, Problems } from './problems.ts';

/** Turns the letters of a format's row into ".", "#" and arrows, and leaves those that it does not know. */
export type Alphabet = (row: string) => string;

/** A drawn map also accepts the terrain letters of Moving AI. */
const DRAWN: Alphabet = (row) =>
  row
    .replace(/[GSE]/gi, '.')
    .replace(/[@OTW]/gi, '#')
    .replaceAll('V', 'v');

export interface MapLine {
  readonly text: string;
  readonly location: InputLocation;
}

/** Returns the lines that are not blank, with trailing spaces removed. */
export function nonBlankLines(text: string, locationOf: (index: number) => InputLocation): MapLine[] {
  const lines: MapLine[] = [];
  for (let start = 0, index = 0; start <= text.length; index++) {
    const found = text.indexOf('\n', start);
    const end = found === -1 ? text.length : found;
    const line = text.slice(start, end).trimEnd();
    if (line !== '') lines.push({ text: line, location: locationOf(index) });
    // `readRows` rejects this many rows, so the rest need not be read. The margin allows for header lines.
    if (lines.length > LIMITS.cells + 100) break;
    start = end + 1;
  }
  return lines;
}

export function linesOf(text: string, file: string | undefined): MapLine[] {
  return nonBlankLines(text, (index) => ({ file, line: index + 1 }));
}

/** Validates a text map and returns its rows using only `.`, `#` and arrows. */
export function readRows(
  lines: readonly MapLine[],
  location: InputLocation,
  problems: Problems,
  alphabet = DRAWN,
): string[] {
  const [first] = lines;
  if (!first) problems.stop(location, 'the map has no rows. Draw it with "." for a cell and "#" for a wall.');
  const indent = lines.reduce((min, { text }) => Math.min(min, text.search(/\S/)), Infinity);
  const width = first.text.length - indent;
  if (lines.length > LIMITS.cells || width * lines.length > LIMITS.mapSquares) {
    problems.stop(
      location,
      `the map is past the limit of ${formatInteger(LIMITS.mapSquares)} squares, walls included, or of ${formatInteger(LIMITS.cells)} rows. Crop it.`,
    );
  }

  const rows: string[] = [];
  for (const line of lines) {
    const row = alphabet(line.text.slice(indent));
    const invalid = /[^.#<>^v]/u.exec(row);
    if (invalid) {
      const hint = invalid[0] === ' ' ? ' Give each row a line of its own; in YAML, after "map: |".' : '';
      problems.add(
        line.location,
        `${quote(invalid[0])} in column ${invalid.index} is not part of a map. Use "." for a cell, "#" for a wall, and >, <, ^ or v for a one-way cell.${hint}`,
      );
    } else if (row.length !== width) {
      problems.add(
        line.location,
        `this row is ${row.length} wide, but the first is ${width}. Fill short rows with "#".`,
      );
    } else {
      rows.push(row);
    }
  }
  if (rows.length < lines.length) throw problems.error();
  return rows;
}
