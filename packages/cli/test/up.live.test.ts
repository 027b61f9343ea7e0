import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, isAlive, scratch } from '../../launcher/test/support.ts';
import { cellflow, json, processesOf, roundsIn, start } from './cellflow.ts';

test('with no arguments, up runs 64 cells; a kill loses nothing, and Ctrl-C leaves no process behind', async () => {
  const run = join(scratch(), 'run');
  const up = start(['up', '--period', 100, '--out', run, '--json']);
  const pids = await processesOf(run);
  expect(Object.keys(pids)).toHaveLength(66);
  expect(new Set(Object.values(pids)).size).toBe(66);

  await eventually(() => roundsIn(run) >= 100);
  process.kill(pids['4-2'], 'SIGKILL');
  await eventually(() => /round \d+: 4-2 found dead/.test(up.output.stderr));
  expect(await cellflow('revive', run, '4,2')).toMatchObject({ code: 0, stdout: '4-2 started\n' });
  await eventually(() => /round \d+: 4-2 rejoined/.test(up.output.stderr));
  const revived = (await processesOf(run))['4-2'];

  up.child.kill('SIGINT');
  const { code, stdout, stderr } = await up.done;
  const { seconds, advice, ...summary } = JSON.parse(stdout);
  expect(advice).toBeNull();
  expect([code, seconds > 0, stderr.match(/found dead/g).length]).toEqual([0, true, 1]);
  expect([...Object.values(pids), revived].filter(isAlive)).toEqual([]);
  expect(existsSync(join(run, 'processes.json'))).toBe(false);
  const logged = readFileSync(join(run, 'log.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(logged.find(({ name }) => name === 'cell 4-2')).toMatchObject({
    pid: revived,
    round: expect.any(Number),
    msg: expect.stringMatching(/^round \d+: 4-2 rejoins, holding \d+$/),
  });
  expect(await json('check', run)).toEqual({ ...summary, code: 0, violations: [], replay: { agrees: true } });
});
