import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { connectOrExplain, toMsgpack } from '@cellflow/runtime';
import { POLICIES } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';
import { crossing, expectSameAsSimulator, expectUnaffectedBy, lane } from './compare-with-simulator.ts';
import { eventually, isAlive, killService, launch, remote } from './support.ts';

test.each(POLICIES)(
  "two colors, random placement, a real kill and a real restart give the simulator's digest under %s",
  async (policy) => {
    const faults = [
      { round: 100, fail: ['1-1'] },
      { round: 220, recover: ['1-1'] },
    ];
    const aliveAtStart = [];
    let first;
    const adaptCell = (program) => {
      if (program.settings.cells[0].name === '1-1') aliveAtStart.push(first !== undefined && isAlive(first));
      return program;
    };
    const scenario = crossing({ policy, placement: 'random', faults });
    await expectSameAsSimulator(scenario, { rounds: 400, drain: true }, { adaptCell }, async ({ grid }) => {
      first = await eventually(() => grid.pids()['1-1']);
    });
    expect(aliveAtStart).toEqual([false, false]);
  },
);

test('a killed coordinator and a killed server are restarted, and the run is unaffected', async () => {
  const injectFault = async (run) => {
    for (const victim of ['coordinator', 'nats', 'coordinator']) {
      await run.rounds(40);
      await killService(run, victim);
    }
  };
  await expectUnaffectedBy(crossing(), injectFault, {
    periodMs: 5,
    checkpointEveryRounds: 25,
  });
});

test("an idle cell's death is detected by the full sync", async () => {
  const run = launch(scenarioFromMap(['...', '...'], { blue: flow('0-0', '2-0') }), { timing: { periodMs: 5 } });
  await run.rounds(30);
  await run.grid.kill(4);
  await run.until(() => run.gridState.down.has(4));
  expect((await run.audit()).delivered.blue).toBeGreaterThan(0);
});

test('a paused cell is declared dead, its neighbors are not, and it rejoins when it resumes', async () => {
  const run = launch(lane(), { timing: { suspectAfterMs: 2000 } });
  await run.rounds(30);
  const pid = run.grid.pids()['1-0'];
  process.kill(pid, 'SIGSTOP');
  await run.until(() => run.gridState.down.size > 0);
  process.kill(pid, 'SIGCONT');
  await run.until(() => run.gridState.down.size === 0);
  await run.rounds(30);
  await run.audit();
  expect(run.records.flatMap(({ events }) => events.fail)).toEqual([1]);
});

test('garbage on every subject is dropped and counted, and changes nothing', async () => {
  await expectUnaffectedBy(
    lane(),
    async (run, grid) => {
      await run.rounds(5);
      const { subjects, bus } = grid;
      const real = await new Promise((resolve) =>
        bus.subscribe(subjects.inbox(1), (data) => resolve(Uint8Array.from(data))),
      );
      const junk = [
        new Uint8Array(),
        Uint8Array.of(0xc1),
        Uint8Array.of(0xdd, 0xff, 0xff, 0xff, 0xff),
        toMsgpack({ kind: 'tick' }),
        real.slice(0, -1),
        real,
      ];
      const countedSubjects = [
        subjects.inbox(-1),
        subjects.inbox(0),
        subjects.inbox(1),
        subjects.probe(0, 0),
        subjects.crash(0),
        subjects.coordinatorControl,
      ];
      for (const subject of countedSubjects) for (const data of junk.slice(0, -1)) bus.publish(subject, data);
      const entry = (await bus.stream(subjects.stream).read(4)).data;
      for (const data of [...junk, entry])
        for (const subject of [subjects.launcherControl, subjects.journal('round'), subjects.journal('checkpoint')])
          bus.publish(subject, data);
      await run.rounds(20);
      for (const subject of countedSubjects) bus.publish(subject, real);
      await eventually(
        async () =>
          (await grid.askCoordinator({ command: 'status' }))?.dropped >= countedSubjects.length * (junk.length - 1),
      );
    },
    { periodMs: 10 },
  );
});

test("garbage in the journal and on the launcher's subject is counted too", async () => {
  const run = launch(lane(), { timing: { periodMs: 10 } });
  await run.rounds(5);
  const grid = await remote(run);
  const dropped = async () => (await eventually(() => grid.askCoordinator({ command: 'status' }))).dropped;
  const COUNT = 100;
  // The journal's subject is listed twice: invalid entries are read again at each takeover, and must count only once.
  for (const subject of [
    grid.subjects.launcherControl,
    grid.subjects.journal('round'),
    grid.subjects.journal('round'),
  ]) {
    const before = await dropped();
    for (let sent = 0; sent < COUNT; sent++) grid.bus.publish(subject, Uint8Array.of(0xc1));
    await eventually(async () => (await dropped()) >= before + COUNT);
    await run.rounds(5);
    expect(await dropped()).toBeLessThan(before + 2 * COUNT);
  }
});

test('the private server listens on loopback and requires its token, which leaks into no command line or leftover file', async () => {
  const run = launch(lane());
  await run.rounds(1);
  const { address } = run.grid.connection;
  expect(address.servers[0]).toMatch(/^127\.0\.0\.1:\d+$/);
  await expect(connectOrExplain({ servers: address.servers }, { name: 'unauthorized', wait: false })).rejects.toThrow(
    /Authorization/,
  );

  const { path } = run.grid.folder;
  expect(readFileSync(join(path, 'nats.log'), 'utf8')).toContain(`client connections on ${address.servers[0]}`);
  expect(statSync(join(path, 'connection.json')).mode & 0o077).toBe(0);
  if (process.platform === 'linux') {
    for (const pid of Object.values(run.grid.pids()))
      expect(readFileSync(`/proc/${pid}/cmdline`, 'utf8')).not.toContain(address.token);
  }
  await run.audit();
  const files = readdirSync(path, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  expect(
    files.filter(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1').includes(address.token)),
  ).toEqual([]);
});

test('killing the process of a shard fails exactly its cells, and they recover together', async () => {
  const run = launch(crossing({ policy: 'platoon' }), { cellsPerProcess: 4, timing: { fullSyncIntervalMs: 200 } });
  await run.rounds(40);
  const pids = run.grid.pids();
  const shard = run.gridState.scenario.floor.cells.flatMap(({ name }, id) => (pids[name] === pids['0-0'] ? [id] : []));
  expect(shard).toEqual([0, 1, 2, 3]);
  process.kill(pids['0-0'], 'SIGKILL');
  await run.until(() => run.gridState.down.size >= 4);
  await run.grid.revive(3);
  await run.until(() => run.gridState.down.size === 0);
  await run.audit();
  expect(run.records.map(({ events }) => events.fail).filter(({ length }) => length > 0)).toEqual([shard]);
});
