import { printable, quote } from './format-values.ts';
import { InputError } from './input-error.ts';
import { LIMITS } from './limits.ts';

export type KeyPath = readonly (string | number)[];

/** A location in the user's input, for error messages. */
export interface InputLocation {
  readonly file?: string | undefined;
  readonly line?: number | undefined;
  readonly path?: KeyPath;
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

function formatProblem({ file, line, path = [], lineOf }: InputLocation, text: string): string {
  const lineNumber = line ?? lineOf?.(path);
  const position = lineNumber === undefined ? (file ?? '') : `${file ?? 'scenario'}:${lineNumber}`;
  return printable([position, formatPath(path), text].filter((part) => part !== '').join(': '));
}

/** Throws an `InputError` for a single problem that prevents any further checks. */
export function rejectInput(location: InputLocation, text: string): never {
  throw new InputError(formatProblem(location, text));
}

/** Collects problems, so that the user sees as many as possible in one error. */
export class Problems {
  readonly #lines = new Set<string>();

  add(location: InputLocation, text: string): void {
    if (this.#lines.size === LIMITS.problemsReported) {
      throw new InputError([...this.#lines, `There are more problems than these ${this.#lines.size}.`].join('\n'));
    }
    this.#lines.add(formatProblem(location, text));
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
    return new InputError([...this.#lines].join('\n'));
  }
}
