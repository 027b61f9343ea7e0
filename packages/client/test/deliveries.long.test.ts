// The delivery stream belongs to its consumers, who may purge it, delete it or let it fill up.
import { namedStatus } from '@cellflow/client';
import { fromJson } from '@cellflow/runtime';
import { expect, test } from 'vitest';
import { ownServer, streamsOn } from '../../launcher/test/own-server.ts';
import { eventually, killService, launch, remote } from '../../launcher/test/support.ts';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';

const scenario = scenarioFromMap(['..'], { blue: flow('0-0', '1-0', { count: 0 }) }, { entities: { speed: 0.2 } });

/** A grid that has delivered three items, and a consumer that has been following from the start. */
async function afterThreeDeliveries() {
  const { address } = await ownServer();
  const run = launch(scenario, { address: { servers: [address] } });
  const grid = await remote(run);
  const followed = [];
  void (async () => {
    for await (const { number } of grid.follow('deliveries', 0)) followed.push(number);
  })();
  const feed = async (id) => expect(await grid.submit({ id, color: 'blue' }, 120_000)).toMatchObject({ ok: true });
  for (const id of ['a', 'b', 'c']) await feed(id);
  await eventually(() => followed.length === 3);
  await run.rounds(5);
  const status = async () => namedStatus(await eventually(() => grid.askCoordinator({ command: 'status' })), scenario);
  return { run, grid, followed, feed, status, streams: await streamsOn(address), name: grid.subjects.deliveryStream };
}

test.each([
  ['purge', 'with'],
  ['purge', 'without'],
  ['delete', 'with'],
  ['delete', 'without'],
])('after a %s, %s a restart of the coordinator, deliveries go on and none is repeated', async (operation, restart) => {
  const { run, grid, followed, feed, status, streams, name } = await afterThreeDeliveries();
  await streams[operation](name);
  if (restart === 'with') await killService(run, 'coordinator');
  await feed('d');
  await eventually(() => followed.length === 4);

  expect(followed).toEqual([1, 2, 3, 4]);
  const { messages, first_seq: first } = (await streams.info(name)).state;
  expect([messages, fromJson((await streams.getMessage(name, { seq: first })).data)]).toMatchObject([1, { id: 'd' }]);
  expect((await grid.follow('deliveries', 3).next()).value).toMatchObject({ number: 4, id: 'd' });
  expect(await status()).toMatchObject({ healthy: true, problems: [] });
});

test('while the stream refuses deliveries, rounds go on and the status says why; none is lost', async () => {
  const { run, followed, feed, status, streams, name } = await afterThreeDeliveries();
  await streams.update(name, { max_msgs: 3, discard: 'new' });
  for (const id of ['d', 'e']) await feed(id);
  await eventually(async () => (await status()).problems.length > 0);
  await killService(run, 'coordinator');
  await eventually(async () => (await status()).problems.length > 0);
  expect(await status()).toMatchObject({
    healthy: false,
    problems: [{ kind: 'deliveries', message: expect.stringContaining('maximum messages exceeded') }],
  });
  await run.rounds(20);

  await streams.update(name, { max_msgs: 100 });
  await eventually(async () => (await status()).healthy && followed.length === 5);
  expect(followed).toEqual([1, 2, 3, 4, 5]);
  await run.audit();
});
