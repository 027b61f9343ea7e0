import { at } from '@cellflow/base';
import { formatInteger, printable } from '@cellflow/scenario';
import { measureStats, type PointResult, type Stats } from './results.ts';
import type { Measure, ParameterValue, Sweep } from './sweep.ts';

export interface PlotPoint extends Stats {
  readonly x: ParameterValue;
  readonly line: string;
  readonly panel: string;
  readonly recorded: number | null;
}

/** Everything that a plot shows, as plain data. Its text contains only characters that are valid in XML. */
export interface Figure {
  readonly xTitle: string;
  readonly yTitle: string;
  /** Null if there is only one parameter. */
  readonly legendTitle: string | null;
  readonly caption: string;
  /** The names of the lines, in the order of the legend. */
  readonly lines: readonly string[];
  /** A point at which the measure has no value has no mark. */
  readonly marks: readonly PlotPoint[];
  /** By default each mark is a symbol. With `bars`, each panel has a scale of its own. `lines` shows no ranges. */
  readonly style?: 'bars' | 'lines';
}

const MAX_LABEL_LENGTH = 48;

const Y_TITLES: Readonly<Record<Measure, string>> = {
  throughput: 'Throughput (entities a round)',
  'trips.mean': 'Mean trip (rounds)',
  'trips.p95': 'Highest p95 trip of a color (rounds)',
  'trips.max': 'Longest trip (rounds)',
  'trips.longestWait': 'Longest wait on one cell (rounds)',
  'trips.backlog': 'Backlog (entities)',
};

function safeLabel(value: ParameterValue): string {
  const text = printable(String(value)).replace(/[\uFFFE\uFFFF]/g, '\uFFFD');
  // The chart library uses labels as keys of plain objects, so a label such as `constructor` would match an inherited
  // property. A trailing space avoids that and is not drawn.
  return text in Object.prototype ? `${text} ` : text;
}

/** Returns a function that labels a parameter's values. A truncated label is numbered, so that it stays unique. */
export function labeler(values: readonly ParameterValue[]): (value: ParameterValue) => string {
  const distinct = [...new Set(values)];
  return (value) => {
    const text = safeLabel(value);
    if (text.length <= MAX_LABEL_LENGTH) return text;
    return `${Array.from(text).slice(0, MAX_LABEL_LENGTH).join('')}… (${distinct.indexOf(value) + 1})`;
  };
}

export function figureOf(sweep: Sweep, results: readonly PointResult[]): Figure {
  const { parameters, rounds, seeds, plot: measure = 'throughput' } = sweep;
  const columns = parameters.map((_, index) => results.map(({ point }) => at(point.values, index)));
  const labelers = columns.map(labeler);
  const titles = parameters.map(({ label }) => safeLabel(label));
  const isNumeric = (index: number): boolean => columns[index]?.every((value) => typeof value === 'number') ?? false;
  const [numericX, numericLines] = [isNumeric(0), isNumeric(1)];

  const marks = results.flatMap(({ point: { values, recorded: recordedThroughput = null }, runs }): PlotPoint[] => {
    const stats = measureStats(runs, measure);
    if (!stats) return [];
    const recorded = measure === 'throughput' ? recordedThroughput : null;
    const names = values.map((value, index) => at(labelers, index)(value));
    const panel = names.map((name, index) => `${at(titles, index)} = ${name}`).slice(2);
    const x = numericX ? at(values, 0) : at(names, 0);
    return [{ x, line: names[1] ?? '', panel: panel.join(', '), recorded, ...stats }];
  });
  const lines = [...new Set(marks.map(({ line }) => line))];
  if (numericLines) lines.sort((a, b) => Number(a) - Number(b));

  const policies = [...new Set(results.map(({ point }) => sweep.loadedPolicy?.policy.name ?? point.document.policy))];
  const caption = [
    `${formatInteger(rounds)} rounds`,
    ...(policies.length === 1 && typeof policies[0] === 'string' ? [`policy ${safeLabel(policies[0])}`] : []),
    ...(seeds.length > 1 ? [`mean and range of ${seeds.length} seeds`] : []),
    ...(marks.length < results.length
      ? [`no value at ${results.length - marks.length} of ${results.length} points`]
      : []),
  ].join('; ');
  return { xTitle: at(titles, 0), yTitle: Y_TITLES[measure], legendTitle: titles[1] ?? null, caption, lines, marks };
}
