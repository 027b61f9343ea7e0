const numbers = new Intl.NumberFormat('en');

/** Formats a number with thousands separators. */
export function formatNumber(count: number): string {
  return numbers.format(count);
}

/** Formats a count with its noun, as in "1 cell" or "1,200 cells". */
export function formatCount(count: number, one: string, many = `${one}s`): string {
  return `${formatNumber(count)} ${count === 1 ? one : many}`;
}
