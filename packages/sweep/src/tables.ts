/** Formats a sweep's results as CSV. */
import { combinedTrips } from '@cellflow/history';
import { stringify } from 'csv-stringify/sync';
import { deliveredIn, measureStats, type PointResult, throughput, throughputStats } from './results.ts';
import { type ParameterValue, type Sweep, TRIP_FIGURES, TRIP_MEASURES } from './sweep.ts';

type Field = ParameterValue | null | undefined;

const DIGEST = /^[\da-f]{64}$/;
/**
 * Text that a spreadsheet does not reinterpret: it starts with a letter or a bracket, and is not a boolean or a date.
 */
const PLAIN =
  /^(?!(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s./-]*\d[\d\s,./-]*$)[\p{L}[{]/iu;

/**
 * Quoting does not stop a spreadsheet from reading `=A1` as a formula or `3-4` as a date. A leading apostrophe does.
 */
function asText(text: string): string {
  return PLAIN.test(text) || DIGEST.test(text) ? text : `'${text}`;
}

export function csv(rows: Field[][]): string {
  // Some spreadsheets split at semicolons and tabs too.
  const text = stringify(rows, { cast: { string: asText }, quoted_match: /[;\t]/ });
  // Excel needs a byte order mark to read UTF-8, but the mark breaks some scripts, so it is omitted for plain ASCII.
  return /\P{ASCII}/u.test(text) ? `\uFEFF${text}` : text;
}

/** A table with one row for each point. */
export function summaryTable({ parameters, rounds }: Sweep, results: readonly PointResult[]): string {
  const anyRecorded = results.some(({ point }) => point.recorded !== undefined);
  const heading = ['rounds', 'seeds', 'throughput', 'deviation', 'least', 'most', ...(anyRecorded ? ['recorded'] : [])];
  const tripHeading = TRIP_MEASURES.flatMap((name) => [name, `${name}.deviation`, `${name}.least`, `${name}.most`]);
  const rows = results.map(({ point, runs }) => {
    const { mean, deviation, min, max } = throughputStats(runs);
    const trips = TRIP_MEASURES.flatMap((measure) => {
      const stats = measureStats(runs, measure);
      return [stats?.mean, stats?.deviation, stats?.min, stats?.max];
    });
    const recorded = anyRecorded ? [point.recorded] : [];
    return [...point.values, rounds, runs.length, mean, deviation, min, max, ...recorded, ...trips];
  });
  return csv([[...parameters.map(({ name }) => name), ...heading, ...tripHeading], ...rows]);
}

/** A table with one row for each run. */
export function runsTable({ parameters, seeds }: Sweep, results: readonly PointResult[]): string {
  const colors = [...new Set(results.flatMap(({ runs }) => Object.keys(runs[0]?.delivered ?? {})))];
  const heading = [
    ...parameters.map(({ name }) => name),
    ...['seed', 'rounds', 'throughput', 'placed', 'delivered', 'onGrid', 'stranded', 'jammed', 'violations', 'digest'],
    ...colors.map((color) => `delivered.${color}`),
    ...TRIP_MEASURES,
    ...colors.flatMap((color) => TRIP_MEASURES.map((measure) => `${measure}.${color}`)),
  ];
  const rows = results.flatMap(({ point, runs }) =>
    runs.map((run, index) => {
      const { rounds, placed, onGrid, stranded, jammed, violations, digest } = run;
      const delivered = new Map(Object.entries(run.delivered));
      const trips = new Map(Object.entries(run.trips));
      const combined = combinedTrips(run);
      return [
        ...point.values,
        ...[seeds[index], rounds, throughput(run), placed, deliveredIn(run), onGrid, stranded, jammed],
        ...[violations.length, digest],
        ...colors.map((color) => delivered.get(color)),
        ...TRIP_FIGURES.map((figure) => combined[figure]),
        ...colors.flatMap((color) => TRIP_FIGURES.map((figure) => trips.get(color)?.[figure])),
      ];
    }),
  );
  return csv([heading, ...rows]);
}
