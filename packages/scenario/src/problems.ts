import { InputError } from './input-error.ts';
import { LIMITS } from './limits.ts';
import { printable, quote } from './wording.ts';

export type KeyPath = readonly (string | number)[];

/** Where in the input something stands. */
export interface Place {
  readonly file?: string | undefined;
  readonly line?: number | undefined;
  readonly path?: KeyPath;
  /** Finds the line of a key, which is worth doing only once there is something to report. */
  readonly lineOf?: (path: KeyPath) => number | undefined;
}

export function within(place: Place, ...keys: KeyPath): Place {
  return { ...place, path: [...(place.path ?? []), ...keys] };
}

function showPath(path: KeyPath): string {
  const parts = path.map((key) => {
    if (typeof key === 'number') return `[${key}]`;
    return /^[\p{L}\p{N}_$-]{1,60}$/u.test(key) ? `.${key}` : `[${quote(key)}]`;
  });
  return parts.join('').replace(/^\./, '');
}

function describe({ file, line, path = [], lineOf }: Place, text: string): string {
  const lineNumber = line ?? lineOf?.(path);
  const position = lineNumber === undefined ? (file ?? '') : `${file ?? 'scenario'}:${lineNumber}`;
  return printable([position, showPath(path), text].filter((part) => part !== '').join(': '));
}

/** For a problem that leaves nothing more to check. */
export function refuse(place: Place, text: string): never {
  throw new InputError(describe(place, text));
}

/** Gathers problems, so that one attempt tells the user of all that can be found together. */
export class Problems {
  readonly #lines = new Set<string>();

  add(place: Place, text: string): void {
    if (this.#lines.size === LIMITS.problemsReported) {
      throw new InputError([...this.#lines, `There are more problems than these ${this.#lines.size}.`].join('\n'));
    }
    this.#lines.add(describe(place, text));
  }

  /** Adds a problem that leaves nothing more to check, and throws all of them. */
  stop(place: Place, text: string): never {
    this.add(place, text);
    throw this.error();
  }

  throwIfAny(): void {
    if (this.#lines.size > 0) throw this.error();
  }

  error(): InputError {
    return new InputError([...this.#lines].join('\n'));
  }
}
