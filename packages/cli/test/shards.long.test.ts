import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunFolder } from '@cellflow/history';
import { loadScenario } from '@cellflow/scenario';
import { simulate } from '@cellflow/simulator';
import { expect, test } from 'vitest';
import { crossing } from '../../launcher/test/compare-with-simulator.ts';
import { launch, remote, scratch } from '../../launcher/test/support.ts';
import { cellflow, fileWith, json } from './cellflow.ts';

const SCENARIO = {
  layout: { squares: { cols: 4, rows: 3 } },
  policy: 'platoon',
  colors: { blue: { sources: [[0, 1]], targets: [[3, 1]] }, red: { sources: [[1, 0]], targets: [[1, 2]] } },
};

test("a packed run's trace has every step message of its simulation, no gap, and a receipt for each", async () => {
  const [file, run] = [fileWith(SCENARIO), join(scratch(), 'run')];
  await json('up', file, '--cells-per-process', 5, '--rounds', 90, '--period', 0, '--no-view', '--out', run);
  const scenario = loadScenario(file);
  const nameOf = (id) => scenario.floor.cells[id].name;
  const isStep = ({ kind }) => ['offer', 'signal', 'transfer'].includes(kind);
  const simulated = [];
  simulate(scenario, { rounds: 80, drain: false }, { onMessage: (message) => simulated.push(message) });

  const { stdout } = await cellflow('trace', run, '--rounds', ':80', '--format', 'jsonl');
  const traced = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(traced.filter(({ kind }) => kind === 'gap')).toEqual([]);
  const expected = simulated.filter(isStep).map(({ from, to, kind }) => `${nameOf(from)} ${nameOf(to)} ${kind}`);
  expect(expected.length).toBeGreaterThan(30);
  expect(
    traced
      .filter(isStep)
      .map(({ from, to, kind }) => `${from} ${to} ${kind}`)
      .sort(),
  ).toEqual(expected.sort());

  const log = (await cellflow('trace', run, '--rounds', ':80', '--format', 'shiviz')).stdout;
  const count = (verb) => log.match(new RegExp(`^${verb} (offer|signal|transfer) `, 'gm')).length;
  expect([count('send'), count('receive')]).toEqual([expected.length, expected.length]);
});

test('a shard crashes when asked to for any of its cells, and no other does', async () => {
  const run = launch(crossing({ policy: 'weave' }), { cellsPerProcess: 4, timing: { fullSyncIntervalMs: 200 } });
  await run.rounds(10);
  expect(await (await remote(run)).crash(2)).toBe(true);
  await run.until(() => run.gridState.down.size > 0);
  await run.rounds(100);
  await run.audit();
  expect([...run.gridState.down]).toEqual([0, 1, 2, 3]);
});

test('a code cache that comes with a run folder is never read, and none is left behind', async () => {
  const run = join(scratch(), 'run');
  const flags = ['--period', 0, '--no-view'];
  await json('up', fileWith(SCENARIO), '--rounds', 3, '--out', run, ...flags);
  const cache = join(run, 'code.cache');
  expect(existsSync(cache)).toBe(false);
  writeFileSync(cache, 'planted');
  const resumed = launch(null, { resumed: RunFolder.open(run) });
  await once(resumed.grid, 'connected');
  expect(existsSync(cache)).toBe(false);
  await resumed.rounds(3);
  expect(readFileSync(cache).length).toBeGreaterThan(100_000);
});
