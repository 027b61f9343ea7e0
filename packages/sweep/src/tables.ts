/** A sweep's results as CSV. */
import { stringify } from 'csv-stringify/sync';
import { deliveredIn, type Result, spreadOf, throughput } from './results.ts';
import type { Sweep, Value } from './sweep.ts';

type Field = Value | null | undefined;

const DIGEST = /^[\da-f]{64}$/;
/** What a spreadsheet leaves alone starts with a letter or a bracket, and is no truth value or date. */
const PLAIN =
  /^(?!(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s./-]*\d[\d\s,./-]*$)[\p{L}[{]/iu;

/** Quotes do not stop a spreadsheet from reading `=A1` as a formula or `3-4` as a date; an apostrophe does. */
function asText(text: string): string {
  return PLAIN.test(text) || DIGEST.test(text) ? text : `'${text}`;
}

function csv(rows: Field[][]): string {
  // Some spreadsheets split at semicolons and tabs too.
  const text = stringify(rows, { cast: { string: asText }, quoted_match: /[;\t]/ });
  // Excel needs the mark to read UTF-8, but it trips some scripts, so plain ASCII goes without.
  return /\P{ASCII}/u.test(text) ? `\uFEFF${text}` : text;
}

/** A row for each point. */
export function summaryTable({ parameters, rounds }: Sweep, results: readonly Result[]): string {
  const anyRecorded = results.some(({ point }) => point.recorded !== undefined);
  const heading = ['rounds', 'seeds', 'throughput', 'deviation', 'least', 'most', ...(anyRecorded ? ['recorded'] : [])];
  const rows = results.map(({ point, runs }) => {
    const { mean, deviation, least, most } = spreadOf(runs);
    return [
      ...point.values,
      rounds,
      runs.length,
      mean,
      deviation,
      least,
      most,
      ...(anyRecorded ? [point.recorded] : []),
    ];
  });
  return csv([[...parameters.map(({ name }) => name), ...heading], ...rows]);
}

/** A row for each run. */
export function runsTable({ parameters, seeds }: Sweep, results: readonly Result[]): string {
  const colors = [...new Set(results.flatMap(({ runs }) => Object.keys(runs[0]?.delivered ?? {})))];
  const heading = [
    ...parameters.map(({ name }) => name),
    ...['seed', 'rounds', 'throughput', 'placed', 'delivered', 'onGrid', 'stranded', 'jammed', 'violations', 'digest'],
    ...colors.map((color) => `delivered.${color}`),
  ];
  const rows = results.flatMap(({ point, runs }) =>
    runs.map((run, index) => {
      const { rounds, placed, onGrid, stranded, jammed, violations, digest } = run;
      const delivered = new Map(Object.entries(run.delivered));
      return [
        ...point.values,
        ...[seeds[index], rounds, throughput(run), placed, deliveredIn(run), onGrid, stranded, jammed],
        ...[violations.length, digest],
        ...colors.map((color) => delivered.get(color)),
      ];
    }),
  );
  return csv([heading, ...rows]);
}
