/**
 * The boundary between callers and the internal packages. It validates the caller's values, converts internal errors to
 * the public error classes, and hides the internal scenario type.
 */
import type { StopCondition } from '@cellflow/history';
import * as inner from '@cellflow/scenario';
import { CellflowError, GridError, InputError } from './errors.ts';
import type { RunOptions, Scenario } from './types.ts';

/** Rethrows an error as a `CellflowError`. A `TypeError` indicates a bug, so it passes through unchanged. */
export function rethrowAsPublic(cause: unknown): never {
  if (cause instanceof inner.InputError) throw new InputError(cause.message, { cause });
  if (cause instanceof CellflowError || cause instanceof TypeError || !(cause instanceof Error)) throw cause;
  throw new GridError(cause.message, { cause });
}

export function withPublicErrors<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    return rethrowAsPublic(error);
  }
}

export async function* streamWithPublicErrors<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    rethrowAsPublic(error);
  }
}

/** The internal scenario behind each public one, which callers cannot reach or modify. */
const innerScenarios = new WeakMap<Scenario, inner.Scenario>();

export function wrapScenario(scenario: inner.Scenario): Scenario {
  const { floor, colors, document } = scenario;
  const wrapped = {
    cells: floor.cells.map(({ name }) => name),
    colors: colors.map(({ name }) => name),
    document: structuredClone(document),
  };
  innerScenarios.set(wrapped, scenario);
  return wrapped;
}

export function unwrapScenario(scenario: Scenario): inner.Scenario {
  const found = innerScenarios.get(scenario);
  if (!found)
    throw new InputError('That is not a scenario. Create one with loadScenario(path) or buildScenario(document).');
  if (found.colors.length === 0) throw new InputError('A map alone has no traffic. Load it with { scen }.');
  return found;
}

export function wholeNumber(name: string, value: number, min: number, max = Infinity): number {
  if (Number.isSafeInteger(value) && value >= min && value <= max) return value;
  throw new InputError(
    `${name} must be a whole number, ${max === Infinity ? `${min} or more` : `from ${min} to ${max}`}.`,
  );
}

export function stopConditionOf({ rounds, drain = false }: RunOptions): StopCondition {
  if (drain && rounds === undefined) throw new InputError('drain begins after the last round, so it needs rounds.');
  return { rounds: rounds === undefined ? null : wholeNumber('rounds', rounds, 0), drain };
}
