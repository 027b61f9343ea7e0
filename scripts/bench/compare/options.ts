/** Reads the command line of a benchmark that compares policies. Bad input is thrown as an `InputError`. */
import { parseArgs, type ParseArgsConfig } from 'node:util';
import { formatList, InputError, printable, quote } from '@cellflow/scenario';

/** Runs a benchmark. Bad input is reported with the usage and without a stack trace. */
export function runBenchmark(usage: string, benchmark: () => void): void {
  try {
    benchmark();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    console.error(`${error.message}\nUsage: npm run bench -- ${usage}`);
    process.exitCode = 2;
  }
}

export function parseCommandLine<Config extends ParseArgsConfig>(config: Config): ReturnType<typeof parseArgs<Config>> {
  try {
    return parseArgs(config);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw new InputError(error.message.split('\n').map(printable).join('\n'));
  }
}

export function parseInteger(option: string, text: string, min: number): number {
  const value = /^\d+$/.test(text) ? Number(text) : NaN;
  if (Number.isSafeInteger(value) && value >= min) return value;
  throw new InputError(`--${option}: ${quote(text)} is not allowed. Give a whole number, ${min} or more.`);
}

/** Parses a list such as `8,32`. */
export function parseIntegers(option: string, text: string, min: number): number[] {
  return text.split(',').map((item) => parseInteger(option, item, min));
}

/** Parses `--policies`. The result is in the order of `known`, so that columns always come in the same order. */
export function parsePolicies<Name extends string>(text: string, known: readonly Name[]): Name[] {
  const names = text.split(',');
  const unknown = names.find((name) => !known.some((other) => other === name));
  if (unknown !== undefined)
    throw new InputError(`--policies: ${quote(unknown)} is unknown. Choose from ${formatList(known, 'and')}.`);
  return known.filter((name) => names.includes(name));
}

/** Parses a list such as `0.01,0.02,none`. Null stands for `none`: as many entities as fit. */
export function parseRates(text: string): (number | null)[] {
  return text.split(',').map((item) => {
    if (item === 'none') return null;
    const rate = Number(item);
    if (rate > 0 && Number.isFinite(rate)) return rate;
    throw new InputError(`--rate: ${quote(item)} is not a rate. Give a number above 0, or none for as many as fit.`);
  });
}
