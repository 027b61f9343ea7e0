import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, isAlive, scratch } from '../../launcher/test/support.ts';
import { cellflow, fileWith, json, processesOf, start } from './cellflow.ts';

const crossing = {
  layout: { squares: { cols: 4, rows: 3 } },
  colors: { blue: { sources: [[0, 1]], targets: [[3, 1]] }, red: { sources: [[1, 0]], targets: [[1, 2]] } },
};

/** The keys that scripts may find in `faults`. The `duplicate` fault is counted under `twin`. */
const JSON_FAULT_KEYS = [
  'kill',
  'restart',
  'pause',
  'coordinator',
  'server',
  'partition',
  'twin',
  'scramble',
  'garbage',
  'policy',
  'close',
];

test.each(['platoon', 'weave'])(
  'under %s, a campaign heals, drains and gives a verdict that check confirms',
  async (policy) => {
    const run = join(scratch(), 'run');
    const verdict = await json(
      'chaos',
      fileWith(crossing),
      '--policy',
      policy,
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
    expect(JSON_FAULT_KEYS).toEqual(expect.arrayContaining(Object.keys(verdict.faults)));
    expect(Object.keys(verdict.faults).length).toBeGreaterThan(3);
    expect(verdict.repeat).toMatch(new RegExp(`^cellflow chaos \\S+ --policy ${policy} --seed 3 --seconds 12`));
    expect(await json('check', run)).toMatchObject({ code: 0, digest: verdict.digest });
  },
);

test('a campaign of actions and kills accounts for every entity that it removes', async () => {
  const flags = ['--faults', 'policy,close,clear,restart', '--policy', 'weave', '--seconds', 6, '--period', 10];
  const verdict = await json('chaos', fileWith(crossing), ...flags);
  expect(verdict).toMatchObject({ code: 0, passed: true, onGrid: 0, replay: { agrees: true } });
  expect(Object.keys(verdict.faults).sort()).toEqual(['clear', 'close', 'policy', 'restart']);
  expect(verdict.delivered.blue + verdict.delivered.red + verdict.removed).toBe(verdict.placed);
});

test('a campaign on shards heals and drains, and its faults explain every death', async () => {
  const flags = ['--cells-per-process', 4, '--faults', 'kill,restart,pause,partition,duplicate,garbage,scramble'];
  const verdict = await json(
    'chaos',
    fileWith(crossing),
    ...flags,
    '--policy',
    'weave',
    '--seconds',
    8,
    '--period',
    10,
  );
  expect(verdict).toMatchObject({ code: 0, passed: true, onGrid: 0, falseDeaths: 0, replay: { agrees: true } });
  expect(verdict.faults.kill).toBeGreaterThan(0);
  expect(verdict.repeat).toContain('--cells-per-process 4');
});

test('Ctrl-C ends every process, including a paused one', async () => {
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

test.each(['duplicate', 'twin'])('--faults %s injects duplicates, which --json counts under twin', async (name) => {
  const lane = { layout: { map: '...' }, colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } } };
  const { code, stdout, stderr } = await cellflow('chaos', fileWith(lane), '--faults', name, '--seconds', 2, '--json');
  expect(code, stderr).toBe(0);
  expect(stderr).toMatch(/round \d+: duplicate \d-0/);
  const { faults, repeat } = JSON.parse(stdout);
  expect(faults).toEqual({ twin: expect.any(Number) });
  expect(repeat).toMatch(/--faults duplicate$/);
});

test('an unknown fault is rejected with a list of the known ones', async () => {
  expect(await cellflow('chaos', '--faults', 'kill,fire')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('partition'),
  });
});
