import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Backlog } from '../src/bus/backlog.ts';

test('large messages get a turn of the event loop each, and nothing overtakes them', async () => {
  const [backlog, handled] = [new Backlog(), []];
  const [onMessage, onProbe] = ['message', 'probe'].map((name) =>
    backlog.listener(({ length }) => handled.push(`${name} ${length}`)),
  );
  for (const size of [1, 100_000, 200_000]) onMessage(new Uint8Array(size));
  onProbe(new Uint8Array(2));
  expect(handled).toEqual(['message 1']);
  await setImmediate();
  expect(handled).toEqual(['message 1', 'message 100000']);
  await setImmediate().then(() => setImmediate());
  onProbe(new Uint8Array(3));
  expect(handled.slice(2)).toEqual(['message 200000', 'probe 2', 'probe 3']);
});
