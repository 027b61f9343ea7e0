// A grid under exactly the permissions that `cellflow permissions` prints.
import { join } from 'node:path';
import { RemoteGrid } from '@cellflow/client';
import { toJson, toMsgpack } from '@cellflow/runtime';
import { connect } from 'nats';
import { expect, onTestFinished, test } from 'vitest';
import { ownServer, SERVERS } from '../../launcher/test/own-server.ts';
import { eventually, scratch } from '../../launcher/test/support.ts';
import { cellflow, fileWith, start } from './cellflow.ts';

const ROLES = ['cell', 'coordinator', 'observer', 'items', 'operator'];
const passwordOf = (role) => `secret-${role}`;
const document = {
  layout: { map: '...\n...' },
  entities: { speed: 0.2 },
  colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } },
};

async function restrictedServer(binary) {
  // A small message limit makes the journal use its stream of parts too.
  const configuration = `max_payload: 4096\n${(await cellflow('permissions', '--grid', 'shop')).stdout}`;
  const environment = Object.fromEntries(
    ROLES.map((role) => [`CELLFLOW_${role.toUpperCase()}_PASSWORD`, `"${passwordOf(role)}"`]),
  );
  const { server, address } = await ownServer({ binary, configuration, environment });
  const credential = (role) => ({ user: `shop-${role}`, password: passwordOf(role) });
  return {
    address,
    violations: () => server.stderr.split('\n').filter((line) => /Violation/i.test(line)),
    as: (role, ...args) =>
      start([...args, '--nats', address, '--grid', 'shop'], {
        CELLFLOW_NATS_USER: `shop-${role}`,
        CELLFLOW_NATS_PASSWORD: passwordOf(role),
      }),
    async client(role) {
      const grid = await RemoteGrid.connect({ address: { servers: [address], ...credential(role) }, grid: 'shop' });
      onTestFinished(() => grid.close());
      return grid;
    },
  };
}

async function runningGrid(binary) {
  const server = await restrictedServer(binary);
  const service = (role, ...args) => server.as(role, role, '--scenario', fileWith(document), ...args);
  const coordinator = service('coordinator', '--period', 0, '--keep-rounds', 2000);
  const cells = [service('cell', '1-1'), service('cell', '0-0', '1-0', '2-0', '0-1', '2-1')];
  await coordinator.output.waitForOutput(/the grid is running/);
  return { ...server, service, coordinator, cells };
}

test.each(SERVERS)('every role does all its work without one violation, on %s', async (binary) => {
  const { as, client, service, coordinator, cells, violations } = await runningGrid(binary);
  const outputOf = (role, ...args) => as(role, ...args).output.output();
  const observer = as('observer', 'observer', '--port', 0, '--out', join(scratch(), 'run'));
  const standby = service('coordinator', '--period', 0, '--keep-rounds', 2000);
  await standby.output.waitForOutput(/standing by/);

  const items = await client('items');
  await Promise.all(
    [1, 2, 3, 4].map((id) => items.submit({ id: `${id}`, color: 'blue', payload: 'x'.repeat(1024) }, 120_000)),
  );
  expect(await outputOf('items', 'feed', '--id', 'p1', '--color', 'blue')).toBe('p1 accepted\n');
  expect(JSON.parse(await outputOf('items', 'deliveries', '--after', 4, '--count', 1)).id).toBe('p1');

  await cells[0].output.stop('SIGKILL');
  await coordinator.output.waitForOutput(/1-1 found dead/);
  service('cell', '1-1');
  await coordinator.output.waitForOutput(/1-1 rejoined/);
  const url = await observer.output.url();
  await eventually(async () => (await fetch(new URL('/health', url))).ok);
  expect(await (await fetch(new URL('/metrics', url))).text()).toContain('cellflow_round ');
  await as('observer', 'trace', '--kind', 'transfer').output.waitForOutput(/hands over/);

  await coordinator.output.stop('SIGKILL');
  await standby.output.waitForOutput(/resuming after round/);
  const operator = await client('operator');
  await eventually(async () => (await operator.bus.stream(operator.subjects.stream).read(2)) === null);
  expect(JSON.parse(await outputOf('observer', 'status', '--json'))).toMatchObject({ healthy: true, down: [] });
  // The first removal has the coordinator create another stream.
  const removal = as('items', 'deliveries', '--removed', '--count', 1);
  const cellIds = [0, 1, 2, 3, 4, 5];
  for (let id = 10; removal.child.exitCode === null; id++) {
    await items.submit({ id: `${id}`, color: 'blue' }, 120_000);
    await operator.act({ command: 'clear', cells: cellIds }, 120_000);
  }
  expect(JSON.parse(await removal.output.output())).toMatchObject({ number: 1, color: 'blue' });
  await outputOf('operator', 'control', 'drain');
  expect((await standby.done).code).toBe(0);
  expect(JSON.parse(await outputOf('observer', 'check', '--json'))).toMatchObject({
    violations: [],
    replay: { agrees: true },
  });
  expect(violations()).toEqual([]);
});

test('the operator can run `up`, and kill a cell', async () => {
  const { as, violations } = await restrictedServer(SERVERS[0]);
  const up = as('operator', 'up', fileWith(document), '--port', 0);
  await up.output.waitForOutput(/Running/);
  expect(await as('operator', 'kill', '1-1').output.output()).toBe('1-1 killed\n');
  await up.output.waitForOutput(/1-1 found dead/);
  expect([await up.output.stop('SIGINT'), violations()]).toEqual([0, []]);
});

test('only the coordinator writes the journal, and no other role crashes a cell or controls the run', async () => {
  const { address, client, coordinator, cells } = await runningGrid(SERVERS[0]);
  const denied = { kind: 'denied' };
  const observer = await client('observer');
  for (const role of ['items', 'observer', 'cell']) {
    const grid = await client(role);
    const { bus, subjects } = grid;
    const refused = [];
    bus.onRefusal((subject) => refused.push(subject));
    const forbidden = [
      [subjects.journal('round'), Uint8Array.of(1)],
      [subjects.part('round'), Uint8Array.of(1)],
      [subjects.deliveries, toJson({})],
      [subjects.removals, toJson({})],
      [`$JS.API.STREAM.PURGE.${subjects.stream}`, toJson({})],
      [subjects.crash(4), toMsgpack({ command: 'crash' })],
      [subjects.launcherControl, toMsgpack({ command: 'kill', cell: 4 })],
      [subjects.coordinatorControl, toMsgpack({ command: 'drain' })],
      ...(role === 'cell' ? [] : [[subjects.inbox(4), Uint8Array.of(1)]]),
      ...(role === 'items' ? [] : [[subjects.items, toJson({ id: role, color: 'blue' })]]),
    ];
    for (const [subject, data] of forbidden) bus.publish(subject, data);
    await eventually(() => refused.length === forbidden.length);
    expect(refused).toEqual(forbidden.map(([subject]) => subject));
    await expect(grid.crash(4)).rejects.toMatchObject(denied);
  }

  // The status subject takes no command, and a reply does not go to a subject that its sender could not publish to.
  await observer.bus.request(observer.subjects.coordinatorStatus, toMsgpack({ command: 'drain' }), 120_000);
  const connection = await connect({ servers: address, user: 'shop-items', pass: passwordOf('items') });
  onTestFinished(() => connection.close());
  const { subjects } = observer;
  connection.publish(subjects.items, toJson({}), { reply: subjects.journal('round') });
  expect(
    (await connection.request(subjects.items, toJson({ id: 'a', color: 'blue' }), { timeout: 120_000 })).json().ok,
  ).toBe(true);

  const { round } = await observer.askCoordinator({ command: 'status' });
  await eventually(async () => (await observer.askCoordinator({ command: 'status' })).round > round + 100);
  expect(await observer.askCoordinator({ command: 'status' })).toMatchObject({ epoch: 1, down: [] });
  expect([coordinator, ...cells].map(({ child }) => child.exitCode ?? child.signalCode)).toEqual([null, null, null]);
});
