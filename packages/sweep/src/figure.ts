import { at } from '@cellflow/base';
import { grouped, printable } from '@cellflow/scenario';
import { type Result, type Spread, spreadOf } from './results.ts';
import type { Sweep, Value } from './sweep.ts';

export interface Mark extends Spread {
  readonly x: Value;
  readonly line: string;
  readonly panel: string;
  readonly recorded: number | null;
}

/** All that a plot shows, as plain data whose text is fit for XML. */
export interface Figure {
  readonly xTitle: string;
  /** Null if there is only one parameter. */
  readonly legendTitle: string | null;
  readonly caption: string;
  /** In the order of the legend. */
  readonly lines: readonly string[];
  readonly marks: readonly Mark[];
}

const LONGEST_LABEL = 48;

function legible(value: Value): string {
  const text = printable(String(value)).replace(/[\uFFFE\uFFFF]/g, '\uFFFD');
  // The chart library looks text up in plain objects, where it finds `constructor`. It draws no trailing space.
  return text in Object.prototype ? `${text} ` : text;
}

/** Short names for a parameter's values. One that is cut gets its number, so that no two read alike. */
function namer(values: readonly Value[]): (value: Value) => string {
  const distinct = [...new Set(values)];
  return (value) => {
    const text = legible(value);
    if (text.length <= LONGEST_LABEL) return text;
    return `${Array.from(text).slice(0, LONGEST_LABEL).join('')}… (${distinct.indexOf(value) + 1})`;
  };
}

export function figureOf({ parameters, rounds, seeds }: Sweep, results: readonly Result[]): Figure {
  const columns = parameters.map((_, index) => results.map(({ point }) => at(point.values, index)));
  const namers = columns.map(namer);
  const titles = parameters.map(({ label }) => legible(label));
  const isNumeric = (index: number): boolean => columns[index]?.every((value) => typeof value === 'number') ?? false;
  const [numericX, numericLines] = [isNumeric(0), isNumeric(1)];

  const marks = results.map(({ point: { values, recorded = null }, runs }): Mark => {
    const names = values.map((value, index) => at(namers, index)(value));
    const panel = names.map((name, index) => `${at(titles, index)} = ${name}`).slice(2);
    const x = numericX ? at(values, 0) : at(names, 0);
    return { x, line: names[1] ?? '', panel: panel.join(', '), recorded, ...spreadOf(runs) };
  });
  const lines = [...new Set(marks.map(({ line }) => line))];
  if (numericLines) lines.sort((a, b) => Number(a) - Number(b));

  const policies = [...new Set(results.map(({ point }) => point.document.policy))];
  const caption = [
    `${grouped(rounds)} rounds`,
    ...(policies.length === 1 && typeof policies[0] === 'string' ? [`policy ${policies[0]}`] : []),
    ...(seeds.length > 1 ? [`mean and range of ${seeds.length} seeds`] : []),
  ].join('; ');
  return { xTitle: at(titles, 0), legendTitle: titles[1] ?? null, caption, lines, marks };
}
