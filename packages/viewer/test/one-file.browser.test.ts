import { readFileSync, rmSync } from 'node:fs';
import { homedir, hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { installedPath } from '@cellflow/installation';
import { loadScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { json } from '../../cli/test/cellflow.ts';
import { tutorialFile } from '../../policy-file/test/support.ts';
import { allTextOf } from './one-file.ts';
import {
  awaitRound,
  button,
  click,
  displayedRound,
  expectAccessible,
  isDrawn,
  open,
  textOn,
  waitForText,
  watchText,
} from './page.ts';
import { cellflow, CROSSING, eventually, jsonLines, LANE, MARKUP, scenarioFile, scratch } from './support.ts';

const HOSTILE = { ...CROSSING, colors: { [MARKUP]: CROSSING.colors.blue, red: CROSSING.colors.red } };

async function playTo(page, round) {
  await page.getByLabel('Speed').selectOption('5');
  await button(page, 'Play').click();
  await eventually(async () => (await displayedRound(page)) > round);
  await button(page, 'Pause').click();
  await page.getByRole('slider').fill(String(round));
  await awaitRound(page, round);
}

test('an exported live run plays, scrubs, explains and shows its messages from a file, with nothing private in it', async () => {
  const [run, file, piece] = ['run', 'run.html', 'piece.html'].map((name) => join(scratch(), name));
  const scenario = scenarioFile({ ...HOSTILE, faults: [{ round: 150, fail: [[1, 1]] }] });
  const up = cellflow(['up', scenario, '--rounds', '200', '--period', '0', '--port', '0', '--out', run], {
    CELLFLOW_VIEWER_TOKEN: 'a-secret-token',
  });
  const connection = await eventually(() => {
    try {
      return readFileSync(join(run, 'connection.json'), 'utf8');
    } catch {
      return null;
    }
  });
  await up.output();
  const frames = jsonLines(await cellflow(['frames', run]).output());
  await cellflow(['export', run, '--out', file]).output();
  await cellflow(['export', run, '--out', piece, '--rounds', '140:160']).output();
  rmSync(run, { recursive: true });

  const text = allTextOf(readFileSync(file, 'utf8'));
  const credentials = connection.match(/[\w-]{20,}/g);
  expect(credentials.length).toBeGreaterThan(0);
  const places = [
    dirname(run),
    dirname(scenario),
    installedPath('dist'),
    `${homedir()}/`,
    `"${hostname()}"`,
    'nats://',
  ];
  expect([...credentials, 'a-secret-token', ...places].filter((secret) => text.includes(secret))).toEqual([]);

  const page = await open(pathToFileURL(file));
  await eventually(async () => (await displayedRound(page)) > 5);
  await button(page, MARKUP).waitFor();
  for (const round of [200, 100]) {
    await page.getByRole('slider').fill(String(round));
    await awaitRound(page, round);
    for (const { x, y } of frames[round].entities) await eventually(() => isDrawn(page, 'entities', x + 0.17, y));
  }
  await click(page, 0.1, 1.9);
  await waitForText(page, 'Waiting for the lock on 1-1, which red holds.');
  expect(await page.getByRole('row', { name: /^color/ }).innerText()).toContain(MARKUP);
  expect([await page.locator('img').count(), await button(page, 'Kill').count()]).toEqual([1, 0]);
  await expectAccessible(page);

  const cut = await open(pathToFileURL(piece), '#round=150&cell=0-1&messages');
  await waitForText(cut, 'Abandoned and retried');
  await cut.locator('summary', { hasText: 'tick from coordinator to 0-1: down: 1-1' }).first().click();
  expect(await cut.locator('details[open] .message-body').innerText()).toContain(`0 is ${MARKUP}`);
  await button(cut, 'First round').click();
  await awaitRound(cut, 140);
  expect(await cut.locator('.counter').innerText()).toBe('Round 140 of 160');
});

test('in the playground a floor is drawn, cells are killed under two policies, and real processes give its digest', async () => {
  const file = join(scratch(), 'playground.html');
  await cellflow(['playground', scenarioFile(HOSTILE), '--out', file]).output();
  const page = await open(pathToFileURL(file));
  await button(page, MARKUP).waitFor();
  await waitForText(page, 'This is a simulation in your browser.');
  expect([await page.getByRole('status').first().innerText(), await displayedRound(page)]).toEqual(['Simulated', 0]);

  await button(page, 'Edit floor').click();
  await page.getByLabel('Columns').fill('4');
  await button(page, '3-0').hover();
  await page.mouse.down();
  await button(page, '3-1').hover();
  await page.mouse.up();
  await button(page, '3-1, wall').press('Enter');
  await button(page, 'Erase').click();
  await button(page, `2-1, ${MARKUP} target`).click();
  await button(page, 'Use this floor').click();
  await waitForText(page, `The color ${MARKUP} has no target.`);
  await expectAccessible(page);
  await button(page, 'Target').click();
  await button(page, '3-1').click();
  await button(page, 'Use this floor').click();
  await waitForText(page, '11 cells');

  await playTo(page, 90);
  await click(page, 1.1, 1.9);
  await button(page, 'Kill').click();
  await waitForText(page, 'Dead: it sends nothing');
  await page.getByLabel('Beside it').selectOption('weave');
  await page.getByRole('button', { name: /^weave delivered/ }).click();
  await waitForText(page, 'Dead: it sends nothing');
  expect([await displayedRound(page), await page.locator('.floor').count()]).toEqual([91, 2]);
  await playTo(page, 160);
  await button(page, 'Revive').click();
  await button(page, 'Kill').waitFor();
  await page.keyboard.press('Escape');
  await playTo(page, 240);
  await waitForText(page, '1-1 recovered');
  await expectAccessible(page);

  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download').click()]);
  const saved = join(scratch(), download.suggestedFilename());
  await download.saveAs(saved);
  const underWeave = await page.getByRole('region', { name: 'Under weave' }).innerText();
  expect(underWeave).toContain('cellflow up playground-weave.yaml --rounds 240');
  const { digest, delivered } = await json('up', saved, '--rounds', '240', '--period', '0', '--no-view');
  expect(underWeave).toContain(digest);
  await button(page, 'Close').click();
  await waitForText(page, `weave delivered ${delivered[MARKUP] + delivered.red}`);
  expect(await page.locator('img').count()).toBe(1);
});

test("the served playground runs a user's policy beside a built-in one, and goes on without its server", async () => {
  const server = cellflow([
    'playground',
    scenarioFile(LANE),
    '--port',
    '0',
    '--policy',
    'platoon',
    '--policy',
    tutorialFile('greedy.js'),
  ]);
  const page = await open(await server.url());
  await waitForText(page, 'greedy delivered 0');
  expect(await server.stop()).toBe(0);
  await playTo(page, 80);
  await waitForText(page, /^greedy delivered [1-9]/);

  await watchText(page);
  await page.getByLabel('Layer', { exact: true }).selectOption('Distances');
  await page.getByLabel('Example').selectOption('crossing');
  await waitForText(page, '64 cells');
  await playTo(page, 20);
  await eventually(async () => (await textOn(page, 0, 3)) === '7');
});

test('on a phone every tap draws, and a fast drag leaves no hole', async () => {
  const file = join(scratch(), 'playground.html');
  await cellflow(['playground', '--out', file]).output();
  const page = await open(pathToFileURL(file), '', { viewport: { width: 390, height: 780 }, hasTouch: true });
  await button(page, 'Edit floor').tap();
  for (const column of [2, 3, 5]) await button(page, `${column}-5`).tap();
  await button(page, '0-1').hover();
  await page.mouse.down();
  await button(page, '3-1').hover();
  await page.mouse.up();
  const walls = await page.locator('.squares .wall').evaluateAll((squares) => squares.map(({ title }) => title));
  expect(walls).toEqual(['0-1', '1-1', '2-1', '3-1', '2-5', '3-5', '5-5'].map((square) => `${square}, wall`));
});

test("the editor keeps a floor's rules, adds arrows, zones, a color's settings and demand, and the run has them all", async () => {
  const file = join(scratch(), 'playground.html');
  const colors = { blue: { sources: ['0-0'], targets: ['3-0'] } };
  const scenario = scenarioFile({
    layout: { map: ['....', '.>..'], tile: 2 },
    oneWay: [['2-1', '3-1']],
    walls: [['2-0', '2-1']],
    colors,
  });
  await cellflow(['playground', scenario, '--out', file]).output();
  const page = await open(pathToFileURL(file));
  await button(page, 'Edit floor').click();
  await button(page, '1-1, one-way right').waitFor();
  await button(page, 'One-way').click();
  await page.getByLabel('Direction').selectOption('left');
  await button(page, '1-0').click();
  await button(page, 'Zone').click();
  await page.getByRole('spinbutton', { name: 'Speed' }).fill('0.3');
  await button(page, '2-1, one-way to 3-1').click();
  await page.getByLabel('Priority').fill('2');
  await page.getByLabel('Dwell').fill('9');
  await page.getByLabel('Rate').fill('0.05');
  await page.getByLabel('Arrivals').selectOption('poisson');
  await page
    .getByLabel('Demand')
    .setInputFiles({ name: 'day.csv', mimeType: 'text/csv', buffer: Buffer.from('\uFEFFRound;Color\n4;Blue') });
  await button(page, 'Remove the demand').waitFor();
  await expectAccessible(page);
  await button(page, 'Use this floor').click();
  await waitForText(page, 'the speed 0.3 is more than the radius');
  await page.getByRole('spinbutton', { name: 'Speed' }).fill('0.2');
  await button(page, '2-1, one-way to 3-1, speed 0.3').click();
  await button(page, 'Use this floor').click();
  await waitForText(page, 'One-way side');

  await playTo(page, 150);
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download').click()]);
  const saved = join(scratch(), download.suggestedFilename());
  await download.saveAs(saved);
  expect(loadScenario(saved).document).toMatchObject({
    layout: { map: '.<..\n.>..', tile: 2 },
    oneWay: [['2-1', '3-1']],
    walls: [['2-0', '2-1']],
    zones: [{ cells: ['2-1'], speed: 0.2 }],
    colors: [{ rate: 0.05, arrivals: 'poisson', priority: 2, dwell: 9 }],
    demand: { csv: 'round,color,source,id\n4,blue,0-0,demand-1\n' },
  });
  const { digest, delivered } = await json('sim', saved, '--rounds', '150');
  await waitForText(page, digest);
  expect(delivered.blue).toBeGreaterThan(0);
});
