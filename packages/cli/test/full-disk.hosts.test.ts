// A run whose folder is on a small file system of its own, which the test fills. Mounting it needs root.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ownServer, SERVERS } from '../../launcher/test/own-server.ts';
import { eventually, scratch } from '../../launcher/test/support.ts';
import { fileWith, json, roundsIn, start } from './cellflow.ts';

const DISK_BYTES = 32 * 2 ** 20;
const lane = { layout: { map: '...' }, colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } } };

async function upOnSmallDisk(flags, environment) {
  const disk = scratch();
  execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${DISK_BYTES}`, 'tmpfs', disk]);
  onTestFinished(() => void execFileSync('umount', ['--lazy', disk]));
  const [run, filler] = [join(disk, 'run'), join(disk, 'filler')];
  const up = start(['up', fileWith(lane), '--port', 0, '--period', 10, '--out', run, '--json', ...flags], environment);
  await eventually(() => roundsIn(run) > 50);
  expect(() => writeFileSync(filler, Buffer.alloc(DISK_BYTES))).toThrow(/ENOSPC/);
  return { up, run, freeDisk: () => rmSync(filler) };
}

/** The digest is the simulator's only if no round was lost or changed, and no cell was taken for dead. */
async function expectToFinishIntact({ up, run }) {
  await up.output.waitForOutput(/The problem is over/);
  const resumedAt = roundsIn(run);
  await eventually(() => roundsIn(run) > resumedAt + 100);
  expect(await up.output.stop('SIGINT'), up.output.stderr).toBe(0);
  const { rounds, digest } = JSON.parse(up.output.stdout);
  expect(await json('sim', fileWith(lane), '--rounds', rounds)).toMatchObject({ digest });
  expect(await json('check', run)).toMatchObject({ code: 0, rounds, digest });
}

test.each(SERVERS)('a full disk is reported, and the run goes on once there is room, on %s', async (binary) => {
  const grid = await upOnSmallDisk([], { CELLFLOW_NATS_BINARY: binary });
  await grid.up.output.waitForOutput(/No round can commit.*If the disk of \S+ is full, free some space/);
  const unhealthy = {
    healthy: false,
    problems: [{ kind: 'journal', remedy: expect.stringContaining('free some space') }],
  };
  expect(await json('status', grid.run)).toMatchObject({ code: 1, ...unhealthy });
  const get = async (path) => (await fetch(new URL(path, await grid.up.output.url()))).json();
  expect(await get('/health')).toMatchObject(unhealthy);
  const banner = await eventually(async () => (await get('/api/status')).problems[0]);
  expect(banner).toMatchObject(unhealthy.problems[0]);
  grid.freeDisk();
  await expectToFinishIntact(grid);
});

test('Ctrl-C on a full disk exits with 1, and the run resumes with every round', async () => {
  const { up, run, freeDisk } = await upOnSmallDisk([]);
  await up.output.waitForOutput(/No round can commit/);
  expect([await up.output.stop('SIGINT'), up.output.stdout]).toEqual([1, '']);
  const round = Number(/The run failed after round (\d+)/.exec(up.output.stderr)[1]);
  freeDisk();
  // The journal may hold more rounds than the folder had room for.
  const resumed = start(['up', run, '--no-view', '--period', 0, '--rounds', round + 500]);
  expect(await resumed.done).toMatchObject({ code: 0, stderr: expect.stringContaining('resuming after round') });
  expect(await json('check', run)).toMatchObject({ code: 0, rounds: round + 500 });
});

test("with the journal on another disk, the folder's history catches up once there is room", async () => {
  const grid = await upOnSmallDisk(['--nats', (await ownServer()).address]);
  await grid.up.output.waitForOutput(/The disk of \S+ is full, so rounds are not being recorded/);
  grid.freeDisk();
  await expectToFinishIntact(grid);
});
