import { join } from 'node:path';
import { FAULT_KINDS } from '@cellflow/chaos';
import { expect, test } from 'vitest';
import { eventually, isAlive, scratch } from '../../launcher/test/support.ts';
import { cellflow, fileWith, json, processesOf, start } from './cellflow.ts';

const crossing = {
  layout: { squares: { cols: 4, rows: 3 } },
  colors: { blue: { sources: [[0, 1]], targets: [[3, 1]] }, red: { sources: [[1, 0]], targets: [[1, 2]] } },
};

test('a campaign heals, drains and gives a verdict that check confirms', async () => {
  const run = join(scratch(), 'run');
  const verdict = await json(
    'chaos',
    fileWith(crossing),
    '--policy',
    'platoon',
    '--seconds',
    12,
    '--seed',
    3,
    '--period',
    10,
    '--out',
    run,
  );
  expect(verdict).toMatchObject({
    code: 0,
    passed: true,
    onGrid: 0,
    violations: [],
    replay: { agrees: true },
    failure: null,
  });
  expect(verdict.delivered.blue + verdict.delivered.red).toBe(verdict.placed);
  expect(FAULT_KINDS).toEqual(expect.arrayContaining(Object.keys(verdict.faults)));
  expect(Object.keys(verdict.faults).length).toBeGreaterThan(3);
  expect(verdict.repeat).toMatch(/^cellflow chaos \S+ --policy platoon --seed 3 --seconds 12/);
  expect(await json('check', run)).toMatchObject({ code: 0, digest: verdict.digest });
});

test('Ctrl-C leaves nothing behind, not even a paused process', async () => {
  const run = join(scratch(), 'run');
  const chaos = start([
    'chaos',
    fileWith({ ...crossing, layout: { map: '#.##\n....\n#.##' } }),
    '--faults',
    'pause',
    '--seconds',
    600,
    '--out',
    run,
  ]);
  const pids = await processesOf(run);
  await eventually(() => /round \d+: pause/.test(chaos.output.stderr));
  chaos.child.kill('SIGINT');
  expect(await chaos.done).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/verdict +interrupted; sound so far/),
  });
  expect(Object.values(pids).filter(isAlive)).toEqual([]);
});

test('an unknown fault is refused, with the known ones', async () => {
  expect(await cellflow('chaos', '--faults', 'kill,fire')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('partition'),
  });
});
