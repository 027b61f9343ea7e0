import { expect, test } from 'vitest';
import { awaitRound, button, click, displayedRound, expectAccessible, isDrawn, open, waitForText } from './page.ts';
import { eventually, LANE, viewSimulatedRun } from './support.ts';

test('the label names the round on the floor while another is fetched, and explanations follow the floor', async () => {
  const { url, frames } = await viewSimulatedRun(LANE, 200);
  const page = await open(url, '#round=76&cell=1-0');
  await waitForText(page, 'Cell 1-0 in round 76');

  // The observer is made to look as it does on a large run: slow, and with its replay behind the history.
  let [release, isBehind] = [() => undefined, true];
  const released = new Promise((resolve) => (release = resolve));
  await page.route('**/api/{status,scenes}?*', async (route) => {
    const body = await (await route.fetch()).json();
    if (Array.isArray(body)) await released;
    const behind = Array.isArray(body)
      ? body.map((scene) => ({ ...scene, replayed: false }))
      : { ...body, loading: true, replayed: 76 };
    await route.fulfill({ json: isBehind ? behind : body });
  });
  await page.getByRole('slider').fill('200');
  await waitForText(page, 'Going to round 200');
  await waitForText(page, 'ready up to round 76 of 200');
  expect(await displayedRound(page)).toBe(76);

  release();
  await awaitRound(page, 200);
  for (const { x, y } of frames[200].entities) await eventually(() => isDrawn(page, 'entities', x + 0.17, y));
  await waitForText(page, 'The explanation will appear once the replay has reached this round.');
  expect(await page.locator('aside').innerText()).not.toContain('76');
  await click(page, 1.5, 1.5);
  await page.getByRole('heading', { name: 'Cell 1-1' }).waitFor();
  await expectAccessible(page);
  isBehind = false;
  await waitForText(page, 'Cell 1-1 in round 200');
  await page.unrouteAll({ behavior: 'ignoreErrors' });
});

test('eight curves are all named and all differ, and a phone has the explanation and the search in view', async () => {
  const flows = Array.from({ length: 8 }, (_, row) => [
    `flow-${row + 1}`,
    { sources: [[0, row]], targets: [[3, row]] },
  ]);
  const { url } = await viewSimulatedRun(
    { layout: { squares: { cols: 4, rows: 8 } }, colors: Object.fromEntries(flows) },
    150,
  );
  const page = await open(url, '#round=100');
  await awaitRound(page, 100);
  expect(await page.getByRole('img', { name: /^Mean trip/ }).count()).toBe(1);
  for (const viewport of [
    { width: 900, height: 700 },
    { width: 360, height: 640 },
  ]) {
    await page.setViewportSize(viewport);
    const legend = await page.locator('.chart-legend').boundingBox();
    for (const [name] of flows) {
      const { y, height } = await page.locator('.chart-legend').getByText(name).boundingBox();
      expect(y + height).toBeLessThanOrEqual(legend.y + legend.height + 1);
    }
  }
  for (const attribute of ['stroke', 'stroke-dasharray']) {
    const values = await page
      .locator('.chart-legend path')
      .evaluateAll((paths, name) => paths.map((path) => path.getAttribute(name)), attribute);
    expect(new Set(values).size).toBe(8);
  }

  expect((await page.getByRole('searchbox').boundingBox()).width).toBeGreaterThan(150);
  await page.getByRole('searchbox').fill('1-7');
  await page.keyboard.press('Enter');
  await waitForText(page, 'Cell 1-7 in round 100');
  for (const part of [page.locator('.floor'), page.locator('.reason'), button(page, 'Play')]) {
    const { y, height } = await part.boundingBox();
    expect([y >= 0, y + height <= 640]).toEqual([true, true]);
  }
  expect((await page.locator('.floor').boundingBox()).height).toBeGreaterThan(200);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  await expectAccessible(page);
});

test('on hexagons an entity is drawn large enough to stand out', async () => {
  const { url, frames } = await viewSimulatedRun(
    { layout: { hexagons: { cols: 4, rows: 4 } }, colors: { blue: { sources: [16], targets: [1] } } },
    60,
  );
  const page = await open(url, '#round=60');
  const [{ x, y }] = frames[60].entities;
  await eventually(() => isDrawn(page, 'entities', x + 0.5, y));
  expect(await isDrawn(page, 'entities', x + 0.7, y)).toBe(false);
});
