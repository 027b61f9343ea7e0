import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ownServer } from '../../launcher/test/own-server.ts';
import { scratch } from '../../launcher/test/support.ts';
import { tutorialFile } from '../../policy-file/test/support.ts';
import { cellflow, fileWith, json, start } from './cellflow.ts';

const LANE = { layout: { squares: { cols: 3, rows: 1 } }, colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } } };
const CROSSES_THE_LANE = /on 0-0\n.* 0-0 → 1-0\n.* 1-0 → 2-0, delivered/;

test("without the file of a user's policy, the folder lists every move, and --nats those that are not compacted", async () => {
  const [{ address }, run] = [await ownServer(), join(scratch(), 'run')];
  const pace = ['--rounds', 3200, '--keep-rounds', 2000, '--period', 0, '--cells-per-process', 3];
  const places = ['--nats', address, '--out', run, '--no-view'];
  const { delivered } = await json('up', fileWith(LANE), '--policy', tutorialFile('greedy.js'), ...pace, ...places);
  const entities = ['--entity', 'blue.0-0.1', '--entity', `blue.0-0.${delivered.blue}`];

  const fromFolder = (await cellflow('trace', run, ...entities)).stdout.split('\n\n');
  expect(fromFolder[0]).toMatch(CROSSES_THE_LANE);
  expect(fromFolder[1]).toMatch(CROSSES_THE_LANE);
  expect(fromFolder[2]).toMatch(/^round \d+\n.*holds blue\.0-0\.1\b/);

  const { output } = start(['trace', '--nats', address, ...entities]);
  await output.waitForOutput(/moves of[^]*moves of[^]*\n\n/);
  expect(await output.stop()).toBe(0);
  const [compacted, kept] = output.stdout.split('\n\n');
  expect(compacted).toMatch(/^moves of blue\.0-0\.1\n.*\n {2}! moves up to round 3000 are unknown/s);
  expect(compacted).not.toMatch(/still on|delivered/);
  expect(kept).toContain(fromFolder[1].replace('placed on', 'first seen on'));

  expect(await cellflow('trace', '--nats', address, '--entity', 'green')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no entity "green"'),
  });
});
