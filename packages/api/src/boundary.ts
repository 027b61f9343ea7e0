/** Where the inner packages meet a caller: their errors become the public ones, and the caller's values are checked. */
import type { StopCondition } from '@cellflow/history';
import * as inner from '@cellflow/scenario';
import { CellflowError, GridError, InputError } from './errors.ts';
import type { RunOptions, Scenario } from './types.ts';

export function rethrow(cause: unknown): never {
  if (cause instanceof inner.InputError) throw new InputError(cause.message, { cause });
  if (cause instanceof CellflowError || cause instanceof TypeError || !(cause instanceof Error)) throw cause;
  throw new GridError(cause.message, { cause });
}

export function guarded<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    return rethrow(error);
  }
}

export async function* guardedStream<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    rethrow(error);
  }
}

const opened = new WeakMap<Scenario, inner.Scenario>();

export function wrap(scenario: inner.Scenario): Scenario {
  const { floor, colors, document } = scenario;
  const wrapped = {
    cells: floor.cells.map(({ name }) => name),
    colors: colors.map(({ name }) => name),
    document: structuredClone(document),
  };
  opened.set(wrapped, scenario);
  return wrapped;
}

export function unwrap(scenario: Scenario): inner.Scenario {
  const found = opened.get(scenario);
  if (!found) throw new InputError('That is no scenario. Make one with loadScenario(path) or buildScenario(document).');
  if (found.colors.length === 0) throw new InputError('A map alone has no traffic. Load it with { scen }.');
  return found;
}

export function wholeNumber(name: string, value: number, least: number): number {
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new InputError(`${name} must be a whole number, ${least} or more.`);
}

export function stopConditionOf({ rounds, drain = false }: RunOptions): StopCondition {
  if (drain && rounds === undefined) throw new InputError('drain begins after the last round, so it needs rounds.');
  return { rounds: rounds === undefined ? null : wholeNumber('rounds', rounds, 0), drain };
}
