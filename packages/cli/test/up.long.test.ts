import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, isAlive, scratch } from '../../launcher/test/support.ts';
import { cellflow, fileWith, json, processesOf, roundsIn, start } from './cellflow.ts';

const lane = (more) => ({
  layout: { map: '....' },
  colors: { blue: { sources: [[0, 0]], targets: [[3, 0]], ...more } },
});

test('when the launcher is killed its children exit, and up on the same folder resumes', async () => {
  const [scenario, run] = [fileWith(lane({ count: 20 })), join(scratch(), 'run')];
  const first = start(['up', scenario, '--period', 20, '--out', run]);
  const pids = await processesOf(run);
  await eventually(() => roundsIn(run) >= 40);
  expect(await cellflow('up', run)).toMatchObject({ code: 2, stderr: expect.stringContaining('already running') });
  first.child.kill('SIGKILL');
  await eventually(() => !Object.values(pids).some(isAlive));

  expect(await cellflow('up', scenario, '--seed', 9, '--out', run)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('another scenario'),
  });
  const resumed = await json('up', scenario, '--out', run, '--rounds', 600, '--drain', '--period', 0);
  expect(resumed).toMatchObject({ code: 0, rounds: 600, placed: 20, delivered: { blue: 20 }, violations: [] });
  expect(await json('check', run)).toMatchObject({ code: 0, digest: resumed.digest, replay: { agrees: true } });
});

test('up and sim stop a jammed drain at the same round, with the same digest and exit code', async () => {
  const colors = { ...lane({ count: 0 }).colors, red: { sources: [[3, 0]], targets: [[0, 0]], count: 0 } };
  const initial = [
    { color: 'blue', cell: [1, 0] },
    { color: 'red', cell: [2, 0] },
  ];
  const args = [fileWith({ ...lane(), colors, initial }), '--rounds', 5, '--drain'];
  const [live, simulated] = [await json('up', ...args, '--period', 0), await json('sim', ...args)];
  expect(live).toEqual({ ...simulated, code: 3, advice: null, seconds: expect.any(Number) });
});

test("the weave example gives the simulator's digest in shards, and its folder is resumed, drained and checked", async () => {
  const [scenario, run] = ['examples/weave.yaml', join(scratch(), 'run')];
  const flags = ['--cells-per-process', 30, '--period', 0, '--no-view'];
  const live = await json('up', scenario, '--rounds', 200, '--out', run, ...flags);
  const simulated = await json('sim', scenario, '--rounds', 200);
  expect(live).toEqual({ ...simulated, code: 0, advice: null, seconds: expect.any(Number) });
  expect(live.onGrid).toBeGreaterThan(0);

  const resumed = await json('up', run, '--rounds', 300, '--drain', ...flags);
  expect(resumed).toMatchObject({ code: 0, onGrid: 0, violations: [] });
  expect(resumed.placed).toBeGreaterThan(live.placed);
  expect(await json('check', run)).toMatchObject({ code: 0, digest: resumed.digest, replay: { agrees: true } });
});
