import { join } from 'node:path';
import { buildScenario } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { expect, test } from 'vitest';
import { filesWith, ROUTING, sourceWith } from '../../policy-file/test/support.ts';
import { firstRound } from './first-round.ts';
import { button, click, displayedRound, expectAccessible, isDrawn, open, toPixels, waitForText } from './page.ts';
import {
  cellflow,
  CROSSING,
  eventually,
  FACE_TO_FACE,
  jsonLines,
  LANE,
  laneServices,
  OPPOSED,
  ownServer,
  scenarioFile,
  scratch,
  viewSimulatedRun,
} from './support.ts';

test('live: entities move, a kill reroutes them, the cell can be revived, and the diagram shows the abandoned attempt', async () => {
  const page = await open(await cellflow(['up', scenarioFile(LANE), '--port', '0']).url());
  await waitForText(page, /^Live$/);
  for (const scenarioFromMap of [true, false, true])
    await eventually(async () => (await isDrawn(page, 'entities', 1.1, 0.5)) === scenarioFromMap);

  expect(await isDrawn(page, 'marks', 1.1, 1.5)).toBe(false);
  await click(page, 1.5, 0.9);
  await button(page, 'Kill').click();
  await waitForText(page, 'Dead: it sends nothing');
  await eventually(() => isDrawn(page, 'marks', 1.1, 1.5));
  await eventually(() => isDrawn(page, 'entities', 1.5, 1.2));
  await button(page, 'Revive').click();
  await button(page, 'Kill').waitFor();

  await page.keyboard.press('Escape');
  await waitForText(page, '1-0 recovered');
  await page.getByRole('button', { name: '1-0 failed' }).click();
  await click(page, 0.1, 0.9);
  await button(page, 'Messages').click();
  await waitForText(page, 'Abandoned and retried');
  await page.locator('summary', { hasText: 'tick from coordinator to 0-0: down: 1-0' }).first().click();
  expect(await page.locator('details[open] .message-body').innerText()).toMatch(/down\s+\[ "1-0" \]/);
  await expectAccessible(page);
  await button(page, 'Go live').click();
  await waitForText(page, /^Live$/);
});

test('recorded: clicking a cell explains why it waits, scrubbing shows earlier rounds, and an entity can be followed', async () => {
  const { url, frames } = await viewSimulatedRun(CROSSING, 600);
  const waitReason = 'Waiting for the lock on 1-1, which blue holds.';
  const simulation = new Simulation(buildScenario(CROSSING));
  while (simulation.inspect(1).reason !== waitReason && simulation.round < 600) simulation.step();
  const page = await open(url, `#round=${simulation.round}`);
  await eventually(async () => (await displayedRound(page)) === simulation.round);
  await click(page, 1.9, 0.1);
  await waitForText(page, waitReason);
  expect(await page.locator('.legend').innerText()).not.toMatch(/Waits for|Steps aside|holds back|Avoided/);
  expect(await page.getByRole('row', { name: /^next/ }).innerText()).toContain('red 1-1');
  await expectAccessible(page);
  await page.keyboard.press('Escape');

  for (const round of [580, 60, 333]) {
    await page.getByRole('slider').fill(String(round));
    const delivered = frames.slice(1, round + 1).flatMap((frame) => frame.delivered).length;
    await page.locator('.totals').getByText(`Delivered${delivered}`, { exact: true }).waitFor();
    for (const { x, y } of frames[round].entities) {
      for (const side of [-0.17, 0.17]) await eventually(() => isDrawn(page, 'entities', x + side, y));
    }
  }
  await button(page, 'Previous round').click();
  await eventually(async () => (await displayedRound(page)) === 332);
  await button(page, 'Next round').click();
  await eventually(async () => (await displayedRound(page)) === 333);

  const { id, x, y } = frames[333].entities[0];
  await click(page, x, y);
  await page.getByRole('heading', { name: id }).waitFor();
  await page.getByRole('button', { name: /^Delivered at/ }).click();
  await waitForText(page, /It crossed 2 sides in \d+ rounds/);
  await button(page, 'Dark theme').click();
  await expectAccessible(page);
});

test('weave: the floor marks who waits and who steps aside, and the panel follows the waits', async () => {
  const deadlock = await firstRound(FACE_TO_FACE, ({ waits }) => waits.length === 2);
  const aside = await firstRound(FACE_TO_FACE, ({ stepsAside }) => stepsAside.length > 0);
  const { url } = await viewSimulatedRun(FACE_TO_FACE, aside.scene.round);
  const page = await open(url, `#round=${deadlock.scene.round}&cell=1-1`);
  const waits = page.getByRole('region', { name: 'Who waits for whom' });
  await waits.getByText('so the waits form a cycle').waitFor();
  // The end of the bar, which reaches beyond the entity.
  await eventually(() => isDrawn(page, 'entities', 2 - 0.023, 1.5 + 0.12));
  await expectAccessible(page);
  await waits.getByRole('button', { name: '2-1' }).click();
  await waitForText(page, 'Waiting for blue to leave 1-1');

  await page.keyboard.press('Escape');
  const [from, to] = aside.scene.stepsAside[0].map((cell) => aside.replay.plan.cells[cell].center);
  const [tipX, tipY] = [0, 1].map((axis) => from[axis] + (to[axis] - from[axis]) * 0.6);
  await eventually(async () => !(await isDrawn(page, 'entities', tipX, tipY)));
  await page.getByRole('slider').fill(String(aside.scene.round));
  await eventually(() => isDrawn(page, 'entities', tipX, tipY));
});

test('weave: a source shows that it holds back, and a cell says why its route bends, with names as text', async () => {
  const name = '<img src=x onerror=alert(1)>';
  const document = { ...OPPOSED, colors: { [name]: OPPOSED.colors.blue, red: OPPOSED.colors.red } };
  const bendText = /hops longer than the shortest route\. The shortest runs against/;
  let source = 0;
  const { replay, scene } = await firstRound(document, async ({ heldSources, round }, replay) => {
    for ([source] of heldSources) {
      if ((await replay.detail(source, round)).bends.some(({ text }) => bendText.test(text))) return true;
    }
    return false;
  });
  const { name: cell, center } = replay.plan.cells[source];
  const { url } = await viewSimulatedRun(document, scene.round);
  const page = await open(url, `#round=${scene.round}&cell=${cell}`);
  await waitForText(page, /Its source of .* holds back/);
  await eventually(() => isDrawn(page, 'marks', center[0] - 0.33, center[1] + 0.18));

  const bends = page.getByRole('region', { name: 'Why a route bends' });
  await bends.getByText(bendText).first().waitFor();
  expect(await bends.innerText()).toContain(name);
  expect(await page.locator('img').count()).toBe(1);
  // The edge of the band along the avoided route.
  await eventually(() => isDrawn(page, 'entities', 2.5, 1.62, 30));
  await button(page, 'Dark theme').click();
  await expectAccessible(page);
});

test('the keyboard can select cells, step, play and zoom, and HTML in a color name is shown as text', async () => {
  const name = '<img src=x onerror=alert(1)>';
  const { url } = await viewSimulatedRun({ ...LANE, colors: { [name]: LANE.colors.blue } }, 200);
  const page = await open(url, '#round=100');
  await button(page, name).waitFor();
  await expectAccessible(page);
  for (const key of ['ArrowRight', 'ArrowDown', 'ArrowRight', '.', '.', ',']) await page.keyboard.press(key);
  await waitForText(page, 'Cell 1-1 in round 101');
  await page.keyboard.press('/');
  await page.keyboard.type('0-0\n');
  await page
    .getByRole('button', { name: `${name}.0-0.` })
    .first()
    .press('Enter');
  await waitForText(page, 'Placed on 0-0');
  expect(await page.locator('img').count()).toBe(1);

  const before = await toPixels(page, 0, 0);
  await page.keyboard.press('+');
  expect((await toPixels(page, 0, 0)).x).toBeLessThan(before.x);
  await page.keyboard.press('Space');
  await eventually(async () => (await displayedRound(page)) > 110);
  await page.keyboard.press('?');
  await page.getByRole('dialog', { name: 'Keyboard shortcuts' }).waitFor();
});

test('as a service: the page waits for the grid, and keeps its token when the observer restarts', async () => {
  const nats = await ownServer();
  const args = ['observer', '--nats', nats.address, '--host', '0.0.0.0', '--out', scratch(), '--port'];
  const first = cellflow([...args, '0']);
  const url = await first.url();
  const page = await open(url);
  await page.getByRole('heading', { name: 'Waiting for the grid' }).waitFor();
  expect(page.url()).not.toContain('token');
  const cell = laneServices(nats.address);
  await waitForText(page, /^Live$/);

  await first.stop('SIGKILL');
  await waitForText(page, 'Reconnecting');
  const stalledAt = await displayedRound(page);
  const newUrl = await cellflow([...args, url.port]).url();
  await eventually(async () => (await displayedRound(page)) > stalledAt + 60);
  await waitForText(page, /^Live$/);
  expect(newUrl.href).toBe(url.href);

  await click(page, 1.5, 0.9);
  await button(page, 'Kill').click();
  await cell.exited;
  await waitForText(page, 'docker compose start cell-1-0');

  const withoutToken = await open(new URL(url.origin));
  await button(withoutToken, 'Pause grid').click();
  for (const [token, outcome] of [
    ['wrong', 'That token was not accepted'],
    [url.href, /^Grid paused$/],
  ] as const) {
    await withoutToken.getByLabel('Token', { exact: true }).fill(token);
    await withoutToken.keyboard.press('Enter');
    await waitForText(withoutToken, outcome);
  }
});

test('a page left open shows the new run when the same scenario is restarted from round 0', async () => {
  const file = scenarioFile(LANE);
  const first = cellflow(['up', file, '--period', '0', '--port', '0']);
  const url = await first.url();
  const page = await open(url);
  await eventually(async () => Number(await page.getByRole('slider').getAttribute('max')) > 200);
  await first.stop();
  await waitForText(page, 'Reconnecting');
  cellflow(['up', file, '--period', '1000', '--port', url.port]);
  await eventually(async () => (await displayedRound(page)) < 100);
  await waitForText(page, /^Live$/);
});

test("a user's policy shows its state and reason as text, and without its file the page still shows the history", async () => {
  const markup = '<img src=x onerror=alert(1)>';
  const body = `${ROUTING} return { note: { dist }, move: next, place: due[0], state: { mood: 'patient' }, reason: '${markup}' };`;
  const policy = filesWith({ 'mine.js': sourceWith(body) });
  const run = join(scratch(), 'run');
  await cellflow(['sim', scenarioFile(LANE), '--policy', policy, '--rounds', '40', '--out', run]).output();
  const urls = await Promise.all(
    [['--policy', policy], []].map((flags) => cellflow(['view', run, '--port', '0', ...flags]).url()),
  );
  const [{ x, y }] = jsonLines(await cellflow(['frames', run]).output())[30].entities;

  const [replayed, recorded] = [await open(urls[0], '#round=30'), await open(urls[1], '#round=30')];
  for (const page of [replayed, recorded]) {
    await page.bringToFront();
    await waitForText(page, 'policy mine');
    await eventually(() => isDrawn(page, 'entities', x, y));
    await click(page, 1.5, 1.5);
  }
  await waitForText(replayed, markup);
  expect(await replayed.locator('.variables').innerText()).toMatch(/state[^]*mood patient/);
  expect(await replayed.locator('.banner').count()).toBe(0);
  await waitForText(recorded, /recorded history.*Replay needs the file of policy "mine"/);
  await waitForText(recorded, 'not known without the file of its policy');
});
