import { join } from 'node:path';
import { expect, test } from 'vitest';
import { filesWith, ROUTING, sourceWith } from '../../policy-file/test/support.ts';
import { awaitRound, button, expectAccessible, isDrawn, open, textOn, waitForText, watchText } from './page.ts';
import { cellflow, CROSSING, eventually, LANE, scenarioFile, scratch, viewSimulatedRun } from './support.ts';

const awaitText = (page, column, row, text) => eventually(async () => (await textOn(page, column, row)) === text);
const chooseLayer = (page, label) => page.getByLabel('Layer', { exact: true }).selectOption({ label });

test('layers are off at first, show distances settling after a kill, and follow the policy in force', async () => {
  const schedule = [
    { round: 300, policy: 'platoon' },
    { round: 400, policy: 'weave' },
  ];
  const faults = [
    { round: 200, fail: [[1, 1]] },
    { round: 250, recover: [[1, 1]] },
  ];
  const { url } = await viewSimulatedRun({ ...CROSSING, faults, schedule }, 500);
  const page = await open(url, '#round=199');
  await watchText(page);
  await awaitRound(page, 199);
  expect(await page.getByLabel('Layer', { exact: true }).inputValue()).toBe('');
  expect(await isDrawn(page, 'marks', 0.8, 0.8, 0)).toBe(false);

  await chooseLayer(page, 'Distances');
  await awaitText(page, 0, 1, '2');
  expect(await isDrawn(page, 'marks', 0.8, 0.8, 0)).toBe(true);
  await button(page, 'Next round').click();
  await awaitText(page, 0, 1, '4');
  expect(await textOn(page, 1, 1)).toBe('');
  await page.getByLabel('Color shown').selectOption('red');
  await awaitText(page, 1, 2, '0');
  await eventually(() => page.url().endsWith('#round=200&layer=dist&color=red'));
  await expectAccessible(page);

  await button(page, 'Previous round').click();
  await chooseLayer(page, "The lock's tree");
  await awaitText(page, 2, 1, 'root');
  expect([await textOn(page, 1, 1), await textOn(page, 0, 1), await textOn(page, 0, 0)]).toEqual(['1', '2', '']);
  await page.getByRole('slider').fill('350');
  await waitForText(page, 'Policy platoon does not supply this layer.');
  await chooseLayer(page, 'Claims');
  await eventually(async () => /^\d+$/.test(await textOn(page, 1, 1)));
  await page.getByRole('slider').fill('500');
  await awaitRound(page, 500);
  await chooseLayer(page, 'Tolls');
  await awaitText(page, 1, 2, '0');

  await chooseLayer(page, 'Heat map of waiting');
  await eventually(
    async () => (await page.locator('.heat-scale').count()) === 1 && Number(await textOn(page, 1, 0)) > 50,
  );
  await page.getByRole('slider').fill('2');
  await chooseLayer(page, 'Messages');
  await eventually(async () => (await textOn(page, 1, 1)).includes('state'));
  const picture = () =>
    page
      .locator('.floor canvas')
      .nth(2)
      .evaluate((canvas) => canvas.toDataURL());
  const still = await picture();
  await eventually(async () => (await picture()) !== still);
  await button(page, 'Dark theme').click();
  await expectAccessible(page);
});

test("a user's policy draws a layer of its own", async () => {
  const body = `${ROUTING} return { note: { dist }, move: next, place: due[0], layer: { text: '<b>' + dist.blue } };`;
  const [policy, run] = [filesWith({ 'mine.js': sourceWith(body) }), join(scratch(), 'run')];
  await cellflow(['sim', scenarioFile(LANE), '--policy', policy, '--rounds', '40', '--out', run]).output();
  const page = await open(await cellflow(['view', run, '--port', '0', '--policy', policy]).url(), '#round=30');
  await watchText(page);
  await chooseLayer(page, 'Its own layer');
  await awaitText(page, 0, 1, '<b>3');
});
