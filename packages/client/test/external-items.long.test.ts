import { fromJson, MAX_WAITING_ITEMS, toJson } from '@cellflow/runtime';
import { POLICIES } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { eventually, killService, launch, remote } from '../../launcher/test/support.ts';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';

const TIMEOUT_MS = 120_000;
const entities = { radius: 0.2, gap: 0, speed: 0.2 };

async function take(deliveries, count) {
  const taken = [];
  for await (const delivery of deliveries) if (taken.push(delivery) === count) break;
  return taken;
}

test('each of 1,000 retried items is delivered once, although the source, the coordinator and the server are killed', async () => {
  const scenario = scenarioFromMap(['..'], { blue: flow('0-0', '1-0', { count: 0 }) }, { entities });
  const run = launch(scenario, { timing: { checkpointEveryRounds: 100 } });
  const grid = await remote(run);
  const ids = Array.from({ length: 1000 }, (_, index) => `item ${index}`);
  const send = (id) => grid.submit({ id, color: 'blue', payload: `for ${id}` }, TIMEOUT_MS);

  const [unsent, acknowledged] = [[...ids], []];
  const sendUntil = async (remaining) => {
    while (unsent.length > remaining) {
      const id = unsent.shift();
      // Submit twice concurrently, like a client that timed out early, and then once more, as if the reply was lost.
      const results = [...(await Promise.all([send(id), send(id)])), await send(id)];
      expect(results.map(({ ok }) => ok)).toEqual([true, true, true]);
      expect(results.filter(({ duplicate }) => !duplicate).length).toBeLessThanOrEqual(1);
      acknowledged.push(id);
    }
  };
  const sendAll = async () => {
    for (const [phase, victim] of ['source', 'coordinator', 'nats', 'source', 'coordinator'].entries()) {
      const sending = Promise.all(Array.from({ length: 4 }, () => sendUntil(800 - 200 * phase)));
      await eventually(() => acknowledged.length >= 200 * phase + 20);
      if (victim === 'source') await run.grid.kill(0).then(() => run.grid.revive(0));
      else await killService(run, victim);
      await sending;
    }
  };
  const [first] = await Promise.all([take(grid.follow('deliveries', 0), 600), sendAll()]);
  const all = [...first, ...(await take(grid.follow('deliveries', 600), 400))];

  expect(all.map(({ number }) => number)).toEqual(ids.map((_, index) => index + 1));
  expect(all.map(({ id, payload }) => [id, payload]).sort()).toEqual(ids.map((id) => [id, `for ${id}`]).sort());
  expect((await grid.bus.stream(grid.subjects.deliveryStream).readLast(grid.subjects.deliveries)).sequence).toBe(1000);
  expect(await run.audit()).toMatchObject({ placed: 1000, delivered: { blue: 1000 } });
});

test.each(POLICIES)(
  "under %s, items are placed in addition to a source's own entities, and reach the target of their color",
  async (policy) => {
    const colors = {
      east: flow('1-0', '2-0', { count: 3 }),
      west: { sources: ['2-0', '1-0'], targets: ['0-0'], count: 0 },
    };
    const run = launch(scenarioFromMap(['...'], colors, { entities, policy }));
    const grid = await remote(run);
    await grid.submit({ id: 'a', color: 'west', source: '1-0' }, TIMEOUT_MS);
    await grid.submit({ id: 'b', color: 'east' }, TIMEOUT_MS);
    const byId = Object.fromEntries(
      (await take(grid.follow('deliveries', 0), 2)).map((delivery) => [delivery.id, delivery]),
    );
    expect(byId).toMatchObject({
      a: { color: 'west', entity: 'west.1-0.1', cell: '0-0', payload: '' },
      b: { color: 'east', cell: '2-0' },
    });
    await run.until(() => run.gridState.delivered === 5);
    expect((await run.audit()).delivered).toEqual({ east: 4, west: 1 });
  },
);

test('an invalid item is refused with the reason, and a full queue still recognizes duplicates', async () => {
  const run = launch(
    scenarioFromMap(['..'], { blue: flow('0-0', '1-0', { count: 0 }) }, { faults: [{ round: 1, fail: ['0-0'] }] }),
    { timing: { periodMs: 5 } },
  );
  const grid = await remote(run);
  await run.rounds(1);
  const submitBytes = async (data) => fromJson(await grid.bus.request(grid.subjects.items, data, TIMEOUT_MS));
  for (const [request, error, message] of [
    [Uint8Array.of(0xff), 'malformed', /not JSON/],
    [toJson({ id: 7, color: 'blue' }), 'malformed', /^id: /],
    [toJson({ id: 'a', colour: 'blue' }), 'malformed', /color/],
    [toJson({ id: 'a', color: 'pink' }), 'unknown-color', /"pink".*"blue"/],
    [toJson({ id: 'a', color: 'blue', source: '1-0' }), 'unknown-source', /Use 0-0/],
    [toJson({ id: 'a', color: 'blue', payload: 'é'.repeat(513) }), 'too-large', /1026 bytes, and may have 1024/],
  ]) {
    expect(await submitBytes(request)).toEqual({ ok: false, error, message: expect.stringMatching(message) });
  }
  expect(await grid.submit({ id: 'a', color: 'blue', payload: 'x'.repeat(5e6) }, TIMEOUT_MS)).toMatchObject({
    error: 'too-large',
  });

  // Together these are larger than one message, so the round's entry is stored in parts.
  const submit = (index) => grid.submit({ id: `${index}`, color: 'blue', payload: 'x'.repeat(1024) }, TIMEOUT_MS);
  const results = await Promise.all(Array.from({ length: MAX_WAITING_ITEMS + 1 }, (_, index) => submit(index)));
  expect(results.filter(({ ok }) => !ok)).toMatchObject([{ error: 'queue-full' }]);
  await killService(run, 'coordinator');
  expect(await submit(0)).toEqual({ ok: true, id: '0', duplicate: true });
  await run.audit();
  expect(run.gridState.items.waiting).toHaveLength(MAX_WAITING_ITEMS);
});
