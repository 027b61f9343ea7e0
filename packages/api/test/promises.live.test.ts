// What a release keeps: the surface that programs are written against, and the data that users have stored.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createProgram } from '@cellflow/cli';
import { Subjects } from '@cellflow/runtime';
import { expect, onTestFinished, test, vi } from 'vitest';
import { declarations } from '../../../scripts/build-types.js';
import { cellflow } from '../../cli/test/cellflow.ts';
import { scratch } from '../../launcher/test/support.ts';
import { checkRun, loadScenario, simulate, startGrid } from '../src/index.ts';

const fixture = (...path) => join(import.meta.dirname, 'fixtures', ...path);
const stored = JSON.parse(readFileSync(fixture('version-1', 'summaries.json'), 'utf8'));
/** The first release's summaries have no `removed` and no trips. These are the trips of the runs that it recorded. */
const TRIPS = {
  paper: {
    blue: { mean: 99.33, p95: 133, max: 133, longestWait: 65, backlog: 6 },
    red: { mean: 6.38, p95: 10, max: 10, longestWait: 7, backlog: 0 },
  },
  platoon: {
    blue: { mean: 14, p95: 17, max: 28, longestWait: 11, backlog: 0 },
    red: { mean: 4.63, p95: 9, max: 9, longestWait: 6, backlog: 0 },
  },
  live: { blue: { mean: 2, p95: 2, max: 2, longestWait: 2, backlog: 1 } },
};

test('the API, the commands, their flags and the documented subjects are as recorded', async () => {
  const commands = createProgram(() => {}).commands.flatMap((command) => [
    `cellflow ${command.name()} ${command.usage()}`,
    ...command.options.map(
      ({ flags, defaultValue }) =>
        `cellflow ${command.name()} ${flags}${defaultValue === undefined ? '' : ` = ${defaultValue}`}`,
    ),
  ]);
  const { items, deliveries, deliveryStream, removals, removalStream } = new Subjects('GRID');
  const surface = [
    ...declarations({ removeComments: true }).values(),
    ...commands.sort(),
    '',
    items,
    deliveries,
    deliveryStream,
    removals,
    removalStream,
    '',
  ];
  await expect(surface.join('\n')).toMatchFileSnapshot(fixture('surface.txt'));
});

test.each(['paper', 'platoon'])(
  'a scenario and a run under %s from format version 1 give what they gave then',
  async (policy) => {
    const summary = { ...stored[policy], removed: 0, trips: TRIPS[policy] };
    expect(await checkRun(fixture('version-1', policy))).toEqual({ ...summary, replay: { agrees: true } });
    const scenario = loadScenario(fixture('version-1', 'scenario.yaml'), { policy });
    expect(simulate(scenario, { rounds: 200, drain: true })).toEqual(summary);
  },
);

test('a live run from format version 1 checks, shows its trace, and resumes from its journal with its items', async () => {
  // A later server than the oldest supported one wrote this journal, so cellflow must be free to choose.
  vi.stubEnv('CELLFLOW_NATS_BINARY', '');
  onTestFinished(() => void vi.unstubAllEnvs());
  const out = join(scratch(), 'run');
  cpSync(fixture('version-1', 'live'), out, { recursive: true });
  expect(await checkRun(out)).toEqual({ ...stored.live, removed: 0, trips: TRIPS.live, replay: { agrees: true } });
  expect((await cellflow('trace', out, '--kind', 'transfer')).stdout).toContain('hands over blue.0-0.1');

  const grid = await startGrid(loadScenario(fixture('version-1', 'lane.yaml')), { out, periodMs: 0 });
  try {
    expect(await grid.feed({ id: 'early', color: 'blue' })).toEqual({ duplicate: true, differs: true });
    const ids = [];
    for await (const { id } of grid.deliveries()) if (ids.push(id) === 2) break;
    expect(ids).toEqual(['early', 'late']);
  } finally {
    await grid.stop();
  }
  expect(await checkRun(out)).toMatchObject({ violations: [], replay: { agrees: true } });
});
