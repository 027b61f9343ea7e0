// Live runs that format version 1 recorded, with compacted rounds, checkpoints, external items, kills and messages.
import { createHash } from 'node:crypto';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cellflow, json, start } from '../../cli/test/cellflow.ts';
import { eventually, scratch } from '../../launcher/test/support.ts';
import { buildScenario, checkRun, startGrid } from '../src/index.ts';

const fixture = (name) => join(import.meta.dirname, 'fixtures', 'version-1', name);
const recorded = JSON.parse(readFileSync(fixture('compacted.json'), 'utf8'));

describe.each(['paper', 'platoon'])('a compacted live run under %s', (policy) => {
  const { summary, messages, scenes } = recorded[policy];

  function copyOfRun() {
    const path = join(scratch(), 'run');
    cpSync(fixture(`compacted-${policy}`), path, { recursive: true });
    return path;
  }

  test('checks, with the summary that it had', async () => {
    expect(await json('check', copyOfRun())).toMatchObject({ code: 0, ...summary, replay: { agrees: true } });
  });

  test('shows every recorded message in its trace', async () => {
    const { stdout } = await cellflow('trace', copyOfRun(), '--format', 'jsonl', '--rounds', `0:${summary.rounds}`);
    const lines = stdout.trim().split('\n');
    const kinds = {};
    const text = lines.map((line) => {
      const { round, attempt, kind, from, to, body } = JSON.parse(line);
      kinds[kind] = (kinds[kind] ?? 0) + 1;
      return JSON.stringify([round, attempt, kind, from, to, body]);
    });
    expect({ kinds, digest: createHash('sha256').update(text.join('\n')).digest('hex') }).toEqual(messages);
  });

  test('opens in the viewer, compacted rounds included', async () => {
    const url = await start(['view', copyOfRun(), '--port', '0']).output.url();
    const get = async (path) => (await fetch(new URL(`api/${path}`, url))).json();
    await eventually(async () => !(await get('status')).loading);
    expect(await get('status')).toMatchObject({ round: summary.rounds, grid: 'recorded', warning: null });
    expect(await get(`scenes?first=1&last=${summary.rounds}&most=${scenes.length}`)).toMatchObject(scenes);
    // Cell 1 is 0-1, whose neighbor was found dead in round 4.
    const { tries } = await get('cells/1/messages?round=4');
    expect(tries.filter(({ round }) => round === 4).map(({ abandoned }) => abandoned)).toEqual([true, false]);
  });

  test.each([
    ['its history', () => {}],
    ['its journal alone', (run) => rmSync(join(run, 'history.jsonl'))],
  ])('resumes from %s, and delivers each item once', async (_, prepare) => {
    const out = copyOfRun();
    prepare(out);
    const { scenario } = JSON.parse(readFileSync(join(out, 'run.json'), 'utf8'));
    const grid = await startGrid(buildScenario(scenario), { out, periodMs: 5 });
    try {
      expect(await grid.feed({ id: 'early', color: 'blue' })).toEqual({ duplicate: true });
      const delivered = [];
      for await (const { number, id } of grid.deliveries()) if (delivered.push(`${number} ${id}`) === 4) break;
      expect(delivered).toEqual(['1 early', '2 late', '3 later', '4 last']);
    } finally {
      await grid.stop();
    }
    expect(await checkRun(out)).toMatchObject({
      placed: 5,
      delivered: { blue: 4, red: 1 },
      violations: [],
      replay: { agrees: true },
    });
  });
});
