// Whom a client blames when its request to the coordinator gets no answer.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { statusOrProblem } from '@cellflow/client';
import { expect, onTestFinished, test } from 'vitest';
import { gridOn, ownServer } from '../../launcher/test/own-server.ts';
import { launch } from '../../launcher/test/support.ts';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';

/** A client whose connection the server no longer reads, though it accepts new ones. */
async function blockedClient({ port }) {
  const clients = [];
  const proxy = createServer((client) => {
    const server = connect(Number(port), '127.0.0.1');
    clients.push(client);
    client.pipe(server).pipe(client);
    for (const socket of [client, server]) socket.on('error', () => client.destroy());
    onTestFinished(() => [client, server].forEach((socket) => socket.destroy()));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  const grid = await gridOn(`127.0.0.1:${proxy.address().port}`);
  clients[0].unpipe();
  expect(await grid.isServerAnswering()).toBe(false);
  return grid;
}

test('a client whose own connection is blocked gets the status of a running grid', async () => {
  const nats = await ownServer();
  const run = launch(scenarioFromMap(['..'], { blue: flow('0-0', '1-0') }), { address: { servers: [nats.address] } });
  await run.rounds(5);
  expect(await statusOrProblem(await blockedClient(nats))).toMatchObject({ down: [], problems: [] });
});

test.each([
  ['no-coordinator', {}],
  ['journal', { jetstream: false }],
])('a client whose own connection is blocked finds the problem %s', async (kind, settings) => {
  expect(await statusOrProblem(await blockedClient(await ownServer(settings)))).toMatchObject({ kind });
});

test.each(['SIGKILL', 'SIGSTOP'])('after %s, the server is to blame', async (signal) => {
  const { address, server } = await ownServer();
  const grid = await gridOn(address);
  server.child.kill(signal);
  onTestFinished(() => server.stop('SIGKILL'));
  expect(await statusOrProblem(grid)).toMatchObject({ kind: 'no-server' });
});

test('a user who may not read the journal does not blame it', async () => {
  const user = '{ user: a, password: "a", permissions: { publish: { deny: "$JS.API.>" } } }';
  const { address } = await ownServer({ configuration: `authorization { users: [${user}] }\nno_auth_user: a` });
  expect(await statusOrProblem(await gridOn(address))).toMatchObject({ kind: 'no-coordinator' });
});
