import { AssertionError } from '@cellflow/base';
import { InputError } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { poll } from '../src/index.ts';

/** A `readNew` that makes the given passes in order. An error in a pass is thrown, and anything else is yielded. */
function scripted(...passes) {
  return async function* () {
    for (const step of await Promise.resolve(passes.shift() ?? [])) {
      if (step instanceof Error) throw step;
      yield step;
    }
  };
}

async function collect(items, onItem = () => undefined) {
  const collected = [];
  for await (const item of items) {
    collected.push(item);
    onItem();
  }
  return collected;
}

const { signal } = new AbortController();

test('a failed pass is retried, and is reported as not caught up', async () => {
  const outcomes = [];
  const shouldContinue = (caughtUp) => Promise.resolve(outcomes.push(caughtUp) < 3);
  const readNew = scripted([1, new Error('timeout')], [], [2, 3]);
  expect(await collect(poll(readNew, { signal, intervalMs: 1, shouldContinue }))).toEqual([1, 2, 3]);
  expect(outcomes).toEqual([false, true, true]);
});

test.each([new InputError('bad input'), new AssertionError('a bug')])('$name is not retried', async (error) => {
  await expect(collect(poll(scripted([error]), { signal }))).rejects.toBe(error);
});

test('an abort ends the iteration in the middle of a pass', async () => {
  const controller = new AbortController();
  const items = poll(scripted([1, 2]), { signal: controller.signal });
  expect(await collect(items, () => controller.abort())).toEqual([1]);
});

test('an abort ends the pause between passes', async () => {
  const items = poll(scripted([1]), { signal: AbortSignal.timeout(20), intervalMs: 3_600_000 });
  expect(await collect(items)).toEqual([1]);
});
