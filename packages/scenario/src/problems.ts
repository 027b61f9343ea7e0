import { printable, quote } from './format-values.ts';
import { InputError } from './input-error.ts';
import { LIMITS } from './limits.ts';

export type KeyPath = readonly (string | number)[];

/** A location in the user's input, for error messages. */
export interface InputLocation {
  readonly file?: string | undefined;
  readonly line?: number | undefined;
  readonly path?: KeyPath;
  /** The row of a table. It differs from the line if a field has several lines. */
  readonly row?: number;
  /** Finds the line of a key. It is a function so that the search runs only when there is a problem to report. */
  readonly lineOf?: (path: KeyPath) => number | undefined;
}

/** The location of a key nested under `location`. */
export function within(location: InputLocation, ...keys: KeyPath): InputLocation {
  return { ...location, path: [...(location.path ?? []), ...keys] };
}

function formatPath(path: KeyPath): string {
  const parts = path.map((key) => {
    if (typeof key === 'number') return `[${key}]`;
    return /^[\p{L}\p{N}_$-]{1,60}$/u.test(key) ? `.${key}` : `[${quote(key)}]`;
  });
  return parts.join('').replace(/^\./, '');
}

function formatProblem({ file, line, path = [], row, lineOf }: InputLocation, text: string): string {
  const lineNumber = line ?? lineOf?.(path);
  const position = lineNumber === undefined ? (file ?? '') : `${file ?? 'scenario'}:${lineNumber}`;
  return printable(
    [position, formatPath(path), row === undefined ? '' : `row ${row}`, text].filter((part) => part !== '').join(': '),
  );
}

/** Throws an `InputError` for a single problem that prevents any further checks. */
export function rejectInput(location: InputLocation, text: string): never {
  throw new InputError(formatProblem(location, text));
}

/** Collects problems, so that the user sees as many as possible in one error. */
export class Problems {
  readonly #lines = new Set<string>();
  /** They do not stop the input from being used. If something else does, they follow in the error. */
  readonly warnings = new Set<string>();

  add(location: InputLocation, text: string): void {
    if (this.#lines.size === LIMITS.problemsReported) {
      this.#lines.add(`There are more problems than these ${this.#lines.size}.`);
      throw this.error();
    }
    this.#lines.add(formatProblem(location, text));
  }

  warn(location: InputLocation, text: string): void {
    if (this.warnings.size < LIMITS.problemsReported) this.warnings.add(formatProblem(location, text));
  }

  /** Adds a problem that prevents any further checks, and throws all the problems collected. */
  stop(location: InputLocation, text: string): never {
    this.add(location, text);
    throw this.error();
  }

  throwIfAny(): void {
    if (this.#lines.size > 0) throw this.error();
  }

  error(): InputError {
    return new InputError([...this.#lines, ...this.warnings].join('\n'));
  }
}
