// Makes docs/images/reroute.gif from a run on real processes, one of which is killed. It needs Chromium and ffmpeg.
//   npm run animation
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { installedPath } from '@cellflow/installation';
import { launchChromium } from '../packages/viewer/test/browser.ts';

const [FIRST_ROUND, KILL_ROUND, LAST_ROUND] = [130, 200, 330];
const FRAMES_PER_SECOND = 20;
const SCENARIO = {
  layout: { squares: { cols: 9, rows: 5 } },
  policy: 'weave',
  colors: {
    blue: { sources: [[0, 2]], targets: [[8, 2]], rate: 0.08 },
    red: { sources: [[6, 0]], targets: [[6, 4]], rate: 0.06 },
  },
  faults: [{ round: KILL_ROUND, fail: [[3, 2]] }],
};

const cellflow = (...args) =>
  execFileSync(process.execPath, [installedPath('bin', 'cellflow.js'), ...args], { stdio: 'pipe' });

const folder = mkdtempSync(join(tmpdir(), 'cellflow-animation-'));
const [scenario, run, file] = ['scenario.json', 'run', 'run.html'].map((name) => join(folder, name));
writeFileSync(scenario, JSON.stringify(SCENARIO));
cellflow('up', scenario, '--rounds', String(LAST_ROUND), '--period', '0', '--no-view', '--out', run);
cellflow('export', run, '--out', file);

const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 1060, height: 660 }, colorScheme: 'light' });
  await page.goto(`${pathToFileURL(file).href}#round=${FIRST_ROUND}`);
  for (let round = FIRST_ROUND; round <= LAST_ROUND; round++) {
    await page.locator('.counter output').getByText(String(round)).waitFor();
    // Entities ease toward their positions, so the picture is taken once it has stopped changing.
    let [picture, earlier] = [await page.screenshot(), Buffer.alloc(0)];
    while (!picture.equals(earlier)) [earlier, picture] = [picture, await page.screenshot()];
    writeFileSync(join(folder, `${round - FIRST_ROUND}.png`), picture);
    await page.keyboard.press('.');
  }
  const filter = 'split[a][b];[a]palettegen=max_colors=96[palette];[b][palette]paletteuse=dither=none';
  const input = ['-framerate', String(FRAMES_PER_SECOND), '-i', join(folder, '%d.png')];
  execFileSync('ffmpeg', [
    '-loglevel',
    'error',
    '-y',
    ...input,
    '-vf',
    filter,
    installedPath('docs/images/reroute.gif'),
  ]);
} finally {
  await browser.close();
  rmSync(folder, { recursive: true, force: true });
}
