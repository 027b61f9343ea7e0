// What a release keeps: the surface that programs are written against, and the data that users have stored.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createProgram } from '@cellflow/cli';
import { Subjects } from '@cellflow/runtime';
import { expect, test } from 'vitest';
import { declarations } from '../../../scripts/build-types.js';
import { cellflow } from '../../cli/test/cellflow.ts';
import { scratch } from '../../launcher/test/support.ts';
import { checkRun, loadScenario, simulate, startGrid } from '../src/index.ts';

const fixture = (...path) => join(import.meta.dirname, 'fixtures', ...path);
const stored = JSON.parse(readFileSync(fixture('version-1', 'summaries.json'), 'utf8'));

test('the API, the commands, their flags and the documented subjects are as recorded', async () => {
  const commands = createProgram(() => {}).commands.flatMap((command) => [
    `cellflow ${command.name()} ${command.usage()}`,
    ...command.options.map(
      ({ flags, defaultValue }) =>
        `cellflow ${command.name()} ${flags}${defaultValue === undefined ? '' : ` = ${defaultValue}`}`,
    ),
  ]);
  const { items, deliveries, deliveryStream } = new Subjects('GRID');
  const surface = [
    ...declarations({ removeComments: true }).values(),
    ...commands.sort(),
    '',
    items,
    deliveries,
    deliveryStream,
    '',
  ];
  await expect(surface.join('\n')).toMatchFileSnapshot(fixture('surface.txt'));
});

test.each(['paper', 'platoon'])(
  'a scenario and a run under %s from format version 1 give what they gave then',
  async (policy) => {
    expect(await checkRun(fixture('version-1', policy))).toEqual({ ...stored[policy], replay: { agrees: true } });
    const scenario = loadScenario(fixture('version-1', 'scenario.yaml'), { policy });
    expect(simulate(scenario, { rounds: 200, drain: true })).toEqual(stored[policy]);
  },
);

test('a live run from format version 1 checks, shows its trace, and resumes from its journal with its items', async () => {
  const out = join(scratch(), 'run');
  cpSync(fixture('version-1', 'live'), out, { recursive: true });
  expect(await checkRun(out)).toEqual({ ...stored.live, replay: { agrees: true } });
  expect((await cellflow('trace', out, '--kind', 'transfer')).stdout).toContain('hands over blue.0-0.1');

  const grid = await startGrid(loadScenario(fixture('version-1', 'lane.yaml')), { out, periodMs: 0 });
  try {
    expect(await grid.feed({ id: 'early', color: 'blue' })).toEqual({ duplicate: true });
    const ids = [];
    for await (const { id } of grid.deliveries()) if (ids.push(id) === 2) break;
    expect(ids).toEqual(['early', 'late']);
  } finally {
    await grid.stop();
  }
  expect(await checkRun(out)).toMatchObject({ violations: [], replay: { agrees: true } });
});
