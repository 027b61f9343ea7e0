// Measures the time from starting `cellflow view` until Chromium shows the floor of a round, in a run of 2,500 rounds on a
// map and in one ten times as long. The baseline is a replay of the shorter run, which is what `cellflow check` takes.
//   npm run bench -- opening MAP [POLICY]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installedPath } from '@cellflow/installation';
import { launchChromium } from '../../packages/viewer/test/browser.ts';
import { scenFileOf } from './compare/maps.ts';
import { median, print } from './measure.ts';

const ROUNDS = 2500;
/** The rounds to open, as shares of the run. */
const SHARES = [0.03, 0.31, 0.57, 0.8, 1];
const COMMAND = installedPath('bin', 'cellflow.js');
const [map, policy = 'weave'] = process.argv.slice(2);
if (!map) throw new Error('Name a Moving AI .map that has its -random-1.scen beside it.');

function secondsOf(...args) {
  const startedMs = performance.now();
  execFileSync(process.execPath, [COMMAND, ...args], { stdio: 'pipe' });
  return (performance.now() - startedMs) / 1000;
}

/** A script to run in the page. It ends once the next frame has been painted. */
const PAINTED = 'new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)))';

async function secondsToShow(browser, run, round) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  const startedMs = performance.now();
  const viewer = spawn(process.execPath, [COMMAND, 'view', run, '--port', '0']);
  try {
    const [url] = await once(viewer.stdout, 'data');
    await page.goto(`${url.toString().trim()}#round=${round}`);
    await page
      .locator('.counter output')
      .getByText(round.toLocaleString('en'), { exact: true })
      .waitFor({ timeout: 0 });
    await page.evaluate(PAINTED);
    return (performance.now() - startedMs) / 1000;
  } finally {
    await page.close();
    viewer.kill();
    await once(viewer, 'close');
  }
}

const folder = mkdtempSync(join(tmpdir(), 'cellflow-bench-'));
const browser = await launchChromium();
try {
  let [baseline, baselineLabel] = [0, 'a replay'];
  for (const rounds of [ROUNDS, 10 * ROUNDS]) {
    const run = join(folder, String(rounds));
    secondsOf('sim', map, '--scen', scenFileOf(map), '--policy', policy, '--rounds', String(rounds), '--out', run);
    baseline ||= secondsOf('check', run);
    const times = [];
    for (const share of SHARES) times.push(await secondsToShow(browser, run, Math.round(share * rounds)));
    const [history, keyframes] = ['history', 'keyframes'].map(
      (name) => statSync(join(run, `${name}.jsonl`)).size / 1e6,
    );
    print(`${rounds} rounds: keyframes`, keyframes, 'MB', history, 'the history');
    print(`${rounds} rounds: median of ${SHARES.length} openings`, median(times), 's');
    print(`${rounds} rounds: slowest opening`, Math.max(...times), 's', baseline, baselineLabel);
    [baseline, baselineLabel] = [Math.max(...times), 'the shorter run'];
  }
} finally {
  await browser.close();
  rmSync(folder, { recursive: true, force: true });
}
