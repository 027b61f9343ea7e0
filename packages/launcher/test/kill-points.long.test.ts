// Kills a cell's process at each step of the round in which an entity crosses from one cell to the next.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Simulation } from '@cellflow/simulator';
import { beforeAll, expect, test } from 'vitest';
import { bundle, forNode } from '../../../scripts/bundle.js';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';
import { launch } from './support.ts';

const [SENDER, RECEIVER] = [0, 1];
const scenario = scenarioFromMap(['...'], { blue: flow('0-0', '2-0', { count: 3 }) });

/** The round in which the first entity crosses. */
const round = (() => {
  const simulation = new Simulation(scenario);
  while (!simulation.step().changes.some(({ cell }) => cell === RECEIVER));
  return simulation.round;
})();

let program;
beforeAll(async () => {
  const outdir = mkdtempSync(join(tmpdir(), 'cellflow-test-'));
  const entryPoints = [join(import.meta.dirname, 'self-killing-cell.ts')];
  await bundle({ ...forNode, entryPoints, outdir, outExtension: { '.js': '.mjs' } });
  program = join(outdir, 'self-killing-cell.mjs');
  return () => rmSync(outdir, { recursive: true });
});

test.each([
  ['sender', 'on receiving', 'tick', false],
  ['sender', 'before sending', 'state', false],
  ['sender', 'after sending', 'state', false],
  ['sender', 'on receiving', 'signal', false],
  ['sender', 'before sending', 'transfer', false],
  ['sender', 'after sending', 'transfer', false],
  ['sender', 'after sending', 'report', true],
  ['receiver', 'on receiving', 'tick', false],
  ['receiver', 'on receiving', 'state', false],
  ['receiver', 'before sending', 'signal', false],
  ['receiver', 'after sending', 'signal', false],
  ['receiver', 'on receiving', 'transfer', false],
  ['receiver', 'before sending', 'report', false],
  ['receiver', 'after sending', 'report', true],
])('the %s is killed %s its %s: the crossing happens in that round: %s', async (role, action, kind, crosses) => {
  const victim = role === 'sender' ? SENDER : RECEIVER;
  let armed = true;
  const adaptCell = (original) => {
    if (original.settings.cells[0].id !== victim || !armed) return original;
    armed = false;
    return { ...original, file: program, settings: { ...original.settings, killPoint: { action, kind, round } } };
  };
  // With a full sync in every round, notes are also sent in the round of the crossing.
  const run = launch(scenario, { adaptCell, timing: { fullSyncIntervalMs: 0 } });
  await run.until(() => run.gridState.down.has(victim));

  const died = run.records.find(({ events }) => events.fail.includes(victim)).round;
  expect(died).toBe(crosses ? round + 1 : round);
  expect(run.records[round - 1].changes.some(({ cell }) => cell === RECEIVER)).toBe(crosses);
  await run.grid.revive(victim);
  await run.until(() => run.grid.runChecker.summary().delivered.blue === 3);
  expect(await run.audit()).toMatchObject({ placed: 3, onGrid: 0 });
});
