/** Runs a compiled policy's code under its limit of steps, and says where in the user's files something happened. */
import type { CompiledPolicy } from '@cellflow/scenario';
import { compileScript, positionsInStack } from './platform.ts';
import { StepCounter } from './step-counter.ts';

/** The functions that instrument.ts makes the code call. */
export const HOOKS = { loop: '$cellflowLoop', call: '$cellflowCall', value: '$cellflowValue' } as const;

const MAX_POSITIONS = 5;

/** One instance of a policy's code, with top-level variables of its own. */
export class PolicyModule {
  readonly #compiled: CompiledPolicy;
  readonly #counter = new StepCounter();
  /** Indexes into the compiled positions: of the first function entered, and of where `#value` was returned or thrown. */
  #entered = -1;
  #valueAt = -1;
  #value: unknown;

  constructor(compiled: CompiledPolicy) {
    this.#compiled = compiled;
  }

  /** Runs the top level, and returns its exports. `globals` replace global variables for this instance alone. */
  load(globals: Readonly<Record<string, unknown>>): unknown {
    const module = { exports: {} };
    const scope = {
      module,
      exports: module.exports,
      ...globals,
      [HOOKS.loop]: (): void => this.#counter.count(1),
      [HOOKS.call]: (position: number): void => {
        if (this.#counter.steps === 0) this.#entered = position;
        this.#counter.count(2);
      },
      [HOOKS.value]: (position: number, value: unknown): unknown => {
        // A function that only passes a value on is not where the value was made.
        if (value !== this.#value) [this.#valueAt, this.#value] = [position, value];
        return value;
      },
    };
    // The inner function lets the code declare a name that the scope has too.
    const body = `(function () {\n${this.#compiled.code}\n})();`;
    const topLevel = compileScript(body, Object.keys(scope));
    this.run(() => topLevel(...Object.values(scope)));
    return module.exports;
  }

  /** Calls into the code, with a fresh count of steps. */
  run<Result>(work: () => Result): Result {
    this.#counter.reset();
    this.#entered = this.#valueAt = -1;
    this.#value = undefined;
    const result = work();
    this.#counter.throwIfExceeded();
    return result;
  }

  /** Where the latest call threw the error, innermost first. Without a stack, where it returned or threw `value`. */
  positionsOf(error: unknown, value: unknown): string[] {
    const inStack = positionsInStack(error instanceof Error ? (error.stack ?? '') : '', this.#compiled);
    if (inStack.length > 0) return [...new Set(inStack)].slice(0, MAX_POSITIONS);
    const isTracked = this.#valueAt >= 0 && value !== undefined && value === this.#value;
    return [this.#compiled.positions[isTracked ? this.#valueAt : this.#entered] || this.#compiled.file];
  }
}
