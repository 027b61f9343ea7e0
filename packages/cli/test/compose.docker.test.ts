// A small grid in real containers. It needs a Docker engine: `npm run test:docker`.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { tutorialFile } from '../../policy-file/test/support.ts';
import { stepsBeforeJammingKill } from '../../viewer/test/jamming-kill.ts';
import { button, open, waitForText } from '../../viewer/test/page.ts';
import { CROSSING } from '../../viewer/test/support.ts';
import { fileWith, json } from './cellflow.ts';
import { eventually, project, scenario } from './compose-project.ts';

test('kill and start a cell, the coordinator and the server; down and up resumes; another scenario is refused', async () => {
  const grid = project();
  await grid.write(scenario);
  await grid.up();
  await grid.deliversMore();
  expect((await grid.inside('id', '-u')).trim()).not.toBe('0');
  expect(await grid.inside('cat', '/app/dist/THIRD-PARTY-NOTICES.txt')).toMatch(/^nats [\d.]+ \(Apache-2.0\)$/m);

  await grid.compose('kill', 'cell-1-0');
  await eventually(async () => /1-0 found dead/.test(await grid.logs('coordinator')));
  const { stranded } = await grid.deliversMore();
  await grid.compose('start', 'cell-1-0');
  await eventually(async () => (await grid.logs('cell-1-0')).includes(`1-0 rejoins, holding ${stranded}`));
  expect((await grid.deliversMore()).stranded).toBe(0);

  for (const service of ['coordinator', 'nats']) {
    await grid.compose('kill', service);
    await grid.compose('start', service);
    await grid.deliversMore();
  }
  expect(
    await grid.compose(
      'exec',
      '-T',
      'observer',
      'cellflow',
      'trace',
      '--entity',
      'blue.0-0.5',
      '--kind',
      'transfer',
      '--no-follow',
    ),
  ).toContain('hands over blue.0-0.5');

  const { rounds } = await grid.deliversMore();
  await grid.compose('down');
  await grid.up();
  expect(Number(/resuming after round (\d+)/.exec(await grid.logs('coordinator'))[1])).toBeGreaterThanOrEqual(rounds);
  await grid.deliversMore();

  await grid.write({ ...scenario, seed: 2 });
  await grid.compose('up', '--detach');
  await eventually(async () => /another scenario.*docker compose down --volumes/.test(await grid.logs('coordinator')));
});

test('under weave, opposed flows are delivered before a cell is killed and after its restart', async () => {
  const grid = project();
  const colors = { ...scenario.colors, red: { sources: [[2, 0]], targets: [[0, 0]] } };
  await grid.write({ ...scenario, colors }, '--policy', 'weave');
  await grid.up();
  await grid.deliversMore();
  await grid.compose('kill', 'cell-1-0');
  await eventually(async () => /1-0 found dead/.test(await grid.logs('coordinator')));
  await grid.compose('start', 'cell-1-0');
  await eventually(async () => (await grid.logs('cell-1-0')).includes('1-0 rejoins'));
  expect((await grid.deliversMore()).delivered.red).toBeGreaterThan(0);
  expect(await grid.compose('exec', '-T', 'observer', 'cellflow', 'trace', '--kind', 'want', '--no-follow')).toContain(
    'want',
  );
});

test('a jam raises the banner, one click clears it with nothing lost, and the page outlives down and up', async () => {
  const grid = project();
  const observer = (...args) => grid.compose('exec', '-T', 'observer', 'cellflow', ...args);
  await grid.write(CROSSING);
  await grid.up();
  const [address] = await eventually(async () => /http:\S+/.exec(await grid.logs('observer')));
  async function openPage() {
    const url = new URL(address);
    url.host = (await grid.compose('port', 'observer', '8080')).trim();
    const page = await open(url);
    await waitForText(page, /^Live$/);
    return page;
  }
  const page = await openPage();
  expect(await grid.compose('logs')).not.toMatch(/warn|error/i);

  await observer('control', 'period', '20');
  const paused = JSON.parse(await observer('control', 'pause', '--json'));
  await observer('control', 'step', String(stepsBeforeJammingKill(paused.round)));
  expect(await observer('kill', 'cell-1-1')).toContain('1-1 killed');
  await observer('control', 'resume');
  await waitForText(page, /^Jam: .* stand face to face/);
  await button(page, 'Switch to platoon').click();
  await page.locator('.problems').waitFor({ state: 'detached' });
  await grid.deliversMore();

  // The file still names policy paper. Every cell that starts takes the policy from the journal.
  await page.close();
  await grid.compose('down', '--timeout', '2');
  await grid.up();
  const reopened = await openPage();
  expect(await reopened.getByLabel('Policy').inputValue()).toBe('platoon');
  await button(reopened, 'Drain').click();
  await button(reopened, 'Drain it').click();
  const drained = await eventually(async () => {
    const summary = await grid.check();
    return summary?.onGrid === 0 && summary;
  });
  expect(drained).toMatchObject({ removed: 0, violations: [], replay: { agrees: true } });
});

test("a campaign on containers passes under a user's policy, and removes all that it made", async () => {
  const listings = ['ps --all', 'volume ls', 'network ls', 'image ls'].map((words) => words.split(' '));
  const leftByCampaigns = async () => {
    const outputs = await Promise.all(listings.map((args) => promisify(execFile)('docker', args)));
    return outputs.map(({ stdout }) => (stdout.match(/cellflow-chaos\S+/g) ?? []).sort());
  };
  // The engine may hold what is left of a campaign that was killed.
  const before = await leftByCampaigns();
  const verdict = await json(
    'chaos',
    fileWith(scenario),
    '--policy',
    tutorialFile('greedy.js'),
    '--docker',
    '--seconds',
    25,
    '--period',
    50,
  );
  expect(verdict).toMatchObject({ code: 0, passed: true, onGrid: 0, replay: { agrees: true } });
  expect(Object.keys(verdict.faults).length).toBeGreaterThan(3);
  expect(await leftByCampaigns()).toEqual(before);
});
