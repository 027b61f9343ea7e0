/** Resolves the rows of a scenario's `demand` to arrivals. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { lookUpCells } from './cell-names.ts';
import { readDemandTable } from './demand-table.ts';
import { formatFirstFew, printable, quote } from './format-values.ts';
import { LIMITS } from './limits.ts';
import { normalizeText } from './lines.ts';
import { type InputLocation, within } from './problems.ts';
import { nameOf, type ResolveContext } from './resolve-cells.ts';
import { colorFinder } from './resolve-colors.ts';
import type { Arrival, Flow } from './scenario.ts';
import type { Draft } from './schema.ts';

const MAX_LISTED_SOURCES = 12;
/** A spreadsheet may add zero decimals, or group the digits. "1.000" and "1,000" could be either, so they do not match. */
const WHOLE_NUMBER = /^\+?(\d+|\d{1,3}(?:[\s'’]\d{3})+|\d{1,3}(?:[.,]\d{3}){2,})(?:[.,]0{1,2})?$/;
const WITH_EXPONENT = /^\d+(\.\d+)?e\+?\d+$/i;
/** What a spreadsheet makes of a name such as 3-4. */
const DATE = /^\d{1,4}[-./ ]+(\p{L}{3}|\d{1,2}[-./]\d)|^\p{L}{3}[-./ ]+\d/u;

/** Returns an error message if the text is no round. The first round is 1, and a 0 means that too. */
function parseRound(text: string): number | string {
  const written = text.trim();
  const round = Number(WITH_EXPONENT.test(written) ? written : WHOLE_NUMBER.exec(written)?.[1]?.replace(/\D/g, ''));
  if (Number.isSafeInteger(round)) return Math.max(1, round);
  return written === ''
    ? 'the round is missing. Give a whole number.'
    : `expected a round, not ${quote(text)}. Write a whole number from 0 up, without separators.`;
}

/** Returns a function that picks a row's source, or gives an error message. If several would do, they take turns. */
function sourcePicker(
  { name, sources }: Flow,
  table: InputLocation,
  context: ResolveContext,
): (text: string) => CellId | string {
  const choices = new Map<string, { readonly cells: readonly CellId[]; turns: number }>();
  return (text) => {
    let choice = choices.get(text);
    if (!choice) {
      const named =
        text === '' ? [sources] : lookUpCells(context, text, (warning) => context.problems.warn(table, warning));
      const allowed = new Set(typeof named === 'string' ? [] : named.flat());
      choices.set(text, (choice = { cells: sources.filter((cell) => allowed.has(cell)), turns: 0 }));
    }
    if (choice.cells.length > 0) return at(choice.cells, choice.turns++ % choice.cells.length);
    const listed = formatFirstFew(
      sources.map((cell) => nameOf(context, cell)),
      MAX_LISTED_SOURCES,
    );
    const hint = DATE.test(text) ? ' If a spreadsheet has turned a name into a date, format the column as text.' : '';
    return `${quote(text)} is not among the sources of ${quote(name)}: ${listed}.${hint}`;
  };
}

function checkId(id: string, earlierRow: number | undefined): string | undefined {
  if (earlierRow !== undefined) return `the id ${quote(id)} is also in row ${earlierRow}. Give each row its own.`;
  if (printable(id) !== id) return `the id ${quote(id)} has a control character. Use printable text only.`;
  const isTooLong = 3 * id.length > LIMITS.itemIdBytes && new TextEncoder().encode(id).length > LIMITS.itemIdBytes;
  return isTooLong ? `the id is longer than the limit of ${LIMITS.itemIdBytes} bytes. Shorten it.` : undefined;
}

/** The arrivals in order of round. Those of one round keep the table's order. */
export function resolveDemand(
  { file, csv }: NonNullable<Draft['demand']>,
  colors: readonly Flow[],
  readFile: (file: string, namedAt: InputLocation) => string,
  location: InputLocation,
  context: ResolveContext,
): Arrival[] {
  const { problems } = context;
  if ((file === undefined) === (csv === undefined))
    problems.stop(location, 'give either file or csv, as in { file: parcels.csv }.');
  const text = file === undefined ? normalizeText(csv ?? '') : readFile(file, within(location, 'file'));
  const table = file === undefined ? within(location, 'csv') : { file };
  const locationOfRow = (row: number): InputLocation => ({ ...table, row });
  const findColor = colorFinder(colors, problems);
  const pickers = colors.map((flow) => sourcePicker(flow, table, context));
  const rowOfId = new Map<string, number>();

  const arrivals = readDemandTable(text, table, locationOfRow, problems).flatMap((row, index): Arrival | [] => {
    const here = locationOfRow(row.number);
    const round = parseRound(row.round);
    const color = findColor(row.color, here);
    const cell = color === undefined ? undefined : at(pickers, color)(row.source.trim());
    const id = row.id.trim() || `demand-${index + 1}`;
    for (const problem of [round, cell, checkId(id, rowOfId.get(id))])
      if (typeof problem === 'string') problems.add(here, problem);
    rowOfId.set(id, row.number);
    return typeof round === 'number' && color !== undefined && typeof cell === 'number'
      ? { round, color, cell, id }
      : [];
  });
  return arrivals.sort((a, b) => a.round - b.round);
}
