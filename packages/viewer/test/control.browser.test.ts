import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { json } from '../../cli/test/cellflow.ts';
import { stepsBeforeJammingKill } from './jamming-kill.ts';
import { button, click, displayedRound, expectAccessible, isDrawn, open, waitForText } from './page.ts';
import { cellflow, CROSSING, eventually, LANE, ownServer, scenarioFile, scratch } from './support.ts';

async function up(document: object) {
  const run = join(scratch(), 'run');
  const process = cellflow(['up', scenarioFile(document), '--port', '0', '--period', '20', '--out', run]);
  const page = await open(await process.url());
  await waitForText(page, /^Live$/);
  const statusWhen = (condition) =>
    eventually(async () => {
      const status = await json('status', run);
      return condition(status) && status;
    });
  return { run, process, page, statusWhen };
}

/** A button ignores clicks while the command before it is under way, and the click waits for that. */
async function press(page: Page, ...names: string[]): Promise<void> {
  for (const name of names) await button(page, name).click();
}

test('a kill jams the grid, the banner marks the cells, and one click clears it with nothing lost', async () => {
  const { run, process, page, statusWhen } = await up(CROSSING);
  await press(page, 'Pause grid');
  const paused = await statusWhen(({ paused }) => paused);
  await json('control', run, 'step', stepsBeforeJammingKill(paused.round));
  await click(page, 1.1, 1.1);
  await press(page, 'Kill', 'Resume grid');

  const banner = page.locator('.problems');
  await banner.getByText(/^Jam: .* stand face to face/).waitFor();
  await waitForText(page, /^Jammed$/);
  await button(page, 'Revive 1-1').waitFor();
  const jammed = await statusWhen(({ problems }) => problems.length > 0);
  const [x, y] = jammed.problems[0].cells[0].split('-').map(Number);
  const isMarked = () => isDrawn(page, 'entities', x + 0.1, y);
  await eventually(isMarked);
  await click(page, x + 0.1, y + 0.1);
  await waitForText(page, 'This wait will not end by itself.');
  await expectAccessible(page);

  await press(page, 'Switch to platoon');
  await banner.waitFor({ state: 'detached' });
  await waitForText(page, /^Live$/);
  await statusWhen(({ delivered }) => delivered > jammed.delivered + 3);
  await page.keyboard.press('Escape');
  await waitForText(page, 'Switched to policy platoon');
  await eventually(async () => !(await isMarked()));

  await press(page, 'Revive all');
  await waitForText(page, '1-1 recovered');
  await press(page, 'Drain', 'Drain it');
  expect(await process.exited).toBe(0);
  expect(await json('check', run)).toMatchObject({ onGrid: 0, removed: 0, violations: [], replay: { agrees: true } });
});

test('the page sets the pace and the policy, acts on a cell, and lists the deaths of the coordinator and the server', async () => {
  const { run, page, statusWhen } = await up({
    ...LANE,
    initial: [{ color: 'blue', cell: [0, 1] }],
    faults: [{ round: 1, fail: [[0, 1]] }],
  });
  await page.getByLabel('Period').selectOption('50');
  await statusWhen(({ periodMs }) => periodMs === 50);
  await press(page, 'Pause grid');
  await waitForText(page, /^Grid paused$/);
  const { round } = await json('status', run);
  await press(page, 'Step');
  await eventually(async () => (await displayedRound(page)) === round + 1);
  await page.getByLabel('Policy').selectOption('weave');
  await statusWhen(({ policy }) => policy === 'weave');

  await click(page, 1.1, 1.9);
  await press(page, 'Close for service');
  await waitForText(page, /^Closed$/);
  await expectAccessible(page);
  await press(page, 'Scramble', 'Open');
  await button(page, 'Close for service').waitFor();
  await click(page, 0.1, 1.9);
  await press(page, 'Clear', 'Cancel', 'Clear', 'Remove them');
  await waitForText(page, `0-1 cleared before round ${round + 6}, 1 removed`);
  await eventually(async () => !(await isDrawn(page, 'entities', 0.5, 1.5)));

  await page.keyboard.press('Escape');
  await press(page, 'Resume grid');
  for (const [name, death] of [
    ['coordinator', 'The coordinator died'],
    ['nats', 'The NATS server died'],
  ]) {
    await cellflow(['kill', run, name]).output();
    await waitForText(page, death);
  }
  await waitForText(page, /^Live$/);
});

test('after a stop of every service, the page takes no command and is not live until rounds commit again', async () => {
  const nats = await ownServer();
  const common = ['--scenario', scenarioFile(LANE), '--nats', nats.address];
  const observerArgs = ['observer', '--nats', nats.address, '--out', scratch(), '--port'];
  const coordinator = cellflow(['coordinator', '--period', '0', ...common]);
  cellflow(['cell', '--part', '1/1', ...common]);
  const observer = cellflow([...observerArgs, '0']);
  const url = await observer.url();
  const page = await open(url);
  await waitForText(page, /^Live$/);
  await observer.stop();
  await waitForText(page, 'Reconnecting');
  const seen = await displayedRound(page);
  const roundNow = async () => (await json('status', '--nats', nats.address)).round;
  await eventually(async () => (await roundNow()) > seen + 500);
  await coordinator.stop();
  const { rounds } = await json('check', '--nats', nats.address);

  // Notes every state in which the page claims to be live, or offers a command.
  await click(page, 1.5, 0.9);
  await page.evaluate(`
    window.claims = [];
    new MutationObserver(() => {
      const texts = [...document.querySelectorAll('.badge, [aria-disabled=false]')].map((each) => each.textContent);
      claims.push(...texts.filter((text) => text === 'Live' || text === 'Kill'));
    }).observe(document.body, { subtree: true, childList: true, characterData: true, attributes: true });
  `);
  cellflow([...observerArgs, url.port]);
  await waitForText(page, 'Waiting for the coordinator');
  await eventually(async () => (await displayedRound(page)) === rounds);
  expect(await page.evaluate('claims')).toEqual([]);

  const next = cellflow(['coordinator', '--period', '20', ...common]);
  await waitForText(page, /^Live$/);
  await button(page, 'Kill').waitFor();
  expect(await page.evaluate('claims.length')).toBeGreaterThan(0);

  await next.stop('SIGKILL');
  await page.locator('.problems').getByText('no coordinator answers').waitFor();
  await nats.server.stop('SIGKILL');
  await page.locator('.problems').getByText('The NATS server does not answer').waitFor();
});
