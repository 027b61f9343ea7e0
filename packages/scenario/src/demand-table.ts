/** Reads and writes a table of demand as CSV. It accepts what spreadsheets add when they save one. */
import Papa from 'papaparse';
import { closestMatch, formatInteger, formatList, quote } from './format-values.ts';
import { LIMITS } from './limits.ts';
import type { InputLocation, Problems } from './problems.ts';

const COLUMNS = ['round', 'color', 'source', 'id'] as const;
type Column = (typeof COLUMNS)[number];

/** The fields as they were written. That of a missing column is empty. */
export type DemandRow = Readonly<Record<Column, string>>;

export interface NumberedRow extends DemandRow {
  /** Counted from 1 with the empty ones, as a spreadsheet shows it. */
  readonly number: number;
}

const DELIMITERS = [',', ';', '\t', '|'];
/** The header may follow a title, and notes. */
const MAX_ROWS_TO_HEADER = 50;

interface Header {
  readonly delimiter: string;
  readonly number: number;
  readonly names: readonly string[];
}

const columnName = (field: string): string =>
  field
    .trim()
    .toLowerCase()
    .replace(/^colour$/, 'color');

/** The delimiter is the one that gives a header. Guessing it from the counts of fields would be misled by a title. */
function findHeader(text: string, location: InputLocation, problems: Problems): Header {
  for (const delimiter of DELIMITERS) {
    const rows = Papa.parse<string[]>(text, { delimiter, newline: '\n', preview: MAX_ROWS_TO_HEADER }).data.map((row) =>
      row.map(columnName),
    );
    const names = rows.find((row) => row.includes('round') && row.includes('color'));
    if (names) return { delimiter, names, number: rows.indexOf(names) + 1 };
  }
  return problems.stop(
    location,
    `none of the first ${MAX_ROWS_TO_HEADER} rows names the columns round and color. Begin the table with a row such as "${COLUMNS.join(',')}".`,
  );
}

/** Warns of a column that is ignored although it was probably meant to count. */
function warnOfIgnored(names: readonly string[], location: InputLocation, problems: Problems): void {
  const missing = COLUMNS.filter((column) => !names.includes(column));
  for (const name of names.filter((each) => !COLUMNS.some((column) => column === each))) {
    const meant =
      missing.find((column) => name.split(/[\s_-]/).includes(column)) ??
      (name.length > 3
        ? closestMatch(
            name,
            missing.filter((column) => column !== 'id'),
          )
        : undefined);
    if (/^(count|quantity|qty|amount)$/.test(name))
      problems.warn(location, `the column ${quote(name)} is ignored. Each row is one entity.`);
    else if (meant) problems.warn(location, `the column ${quote(name)} is ignored. Did you mean ${quote(meant)}?`);
  }
}

/** The rows under the header that are not empty. Other columns than ours are ignored. */
export function readDemandTable(
  text: string,
  location: InputLocation,
  locationOfRow: (number: number) => InputLocation,
  problems: Problems,
): NumberedRow[] {
  const { delimiter, names, number: headerNumber } = findHeader(text, location, problems);
  const twice = COLUMNS.filter((column) => names.indexOf(column) !== names.lastIndexOf(column));
  if (twice.length > 0)
    problems.stop(locationOfRow(headerNumber), `there are two columns named ${formatList(twice, 'and')}. Keep one.`);
  warnOfIgnored(names, locationOfRow(headerNumber), problems);

  const rows: NumberedRow[] = [];
  let number = 0;
  const step = ({ data: fields, errors }: Papa.ParseStepResult<string[]>): void => {
    if (++number <= headerNumber) return;
    if (errors.length > 0)
      problems.stop(locationOfRow(number), 'a quote is not closed here. Write a quote within a quoted field as two.');
    if (fields.every((field) => field.trim() === '')) return;
    if (fields.slice(names.length).some((field) => field.trim() !== ''))
      problems.add(
        locationOfRow(number),
        `this row has more fields than the header. Put a field that holds "${delimiter}" in quotes.`,
      );
    const field = (column: Column): string => fields[names.indexOf(column)] ?? '';
    rows.push({ number, round: field('round'), color: field('color'), source: field('source'), id: field('id') });
    if (rows.length > LIMITS.demandRows)
      problems.stop(
        location,
        `there are more rows than the limit of ${formatInteger(LIMITS.demandRows)}. Split the table, or use a rate.`,
      );
  };
  Papa.parse<string[]>(text, { delimiter, newline: '\n', step });
  if (rows.length === 0) problems.warn(location, 'the table has no rows under its header.');
  return rows;
}

export function writeDemandTable(rows: readonly DemandRow[]): string {
  const data = rows.map((row) => COLUMNS.map((column) => row[column]));
  return `${Papa.unparse([[...COLUMNS], ...data], { newline: '\n' })}\n`;
}
