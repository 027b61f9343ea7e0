/** Prints Markdown tables, a row at a time. */
import { formatInteger } from '@cellflow/scenario';

/** Stands for a figure that does not exist, such as the mean of no trips. */
export const NO_FIGURE = '-';

/** A number is rounded to an integer. */
export function printRow(entries: readonly (string | number)[]): void {
  const texts = entries.map((entry) => (typeof entry === 'string' ? entry : formatCount(entry)));
  console.log(`| ${texts.join(' | ')} |`);
}

export function printHeader(titles: readonly string[]): void {
  console.log();
  printRow(titles);
  printRow(titles.map(() => '---'));
}

export function formatCount(value: number): string {
  return Number.isFinite(value) ? formatInteger(Math.round(value)) : NO_FIGURE;
}

export function formatDecimal(value: number, digits: number): string {
  return Number.isFinite(value) ? value.toFixed(digits) : NO_FIGURE;
}
