// Measures the page's frame rate in headless Chromium with software rendering, on a floor of 5,000 cells and one of 64.
//   npm run bench -- viewer [SECONDS]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installedPath } from '@cellflow/installation';
import type { Browser, Page } from 'playwright-core';
import { launchChromium } from '../../packages/viewer/test/browser.ts';

const SECONDS = Number(process.argv[2] ?? 8);
const FIRST_ROUND = 800;
const ROUNDS = FIRST_ROUND + 50 * SECONDS;
const COMMAND = installedPath('bin', 'cellflow.js');

/** Each flow runs along a row, with sources at the left edge and in the middle. One more flow crosses the first. */
function scenarioOf(cols: number, rows: number, flows: number): object {
  const along = Array.from({ length: flows }, (_, index) => {
    const row = Math.floor(((index + 0.5) * rows) / flows);
    return [
      `flow${index + 1}`,
      {
        sources: [
          [0, row],
          [cols >> 1, row],
        ],
        targets: [[cols - 1, row]],
      },
    ] as const;
  });
  const across = { sources: [[cols - 2, 0]], targets: [[cols - 2, Math.floor(rows / flows) - 1]] };
  return { layout: { squares: { cols, rows } }, colors: { ...Object.fromEntries(along), across } };
}

/** A script to run in the page. A frame counts only if the entities were redrawn in it. */
const countFrames = (pans: boolean): string => `new Promise((resolve) => {
  const floor = document.querySelector('.floor');
  const ctx = floor.lastElementChild.getContext('2d');
  const round = () => Number(document.querySelector('.counter output').textContent.replaceAll(',', ''));
  const [times, beganMs, firstRound] = [[], performance.now(), round()];
  ctx.clearRect = (...area) => (times.push(performance.now()), CanvasRenderingContext2D.prototype.clearRect.apply(ctx, area));
  let frame = 0;
  const tick = () => {
    const key = ++frame % 2 ? 'ArrowLeft' : 'ArrowRight';
    if (${pans}) floor.dispatchEvent(new KeyboardEvent('keydown', { key, shiftKey: true, bubbles: true }));
    if (performance.now() - beganMs < ${SECONDS * 1000}) requestAnimationFrame(tick);
    else resolve({ times, rounds: round() - firstRound });
  };
  tick();
})`;

interface Measurement {
  readonly cells: number;
  readonly entities: number;
  readonly doing: string;
  readonly 'frames a second': number;
  readonly '95th percentile frame, ms': number;
  readonly 'rounds a second': number;
}

async function measurePlayback(page: Page, cells: number, pans: boolean): Promise<Measurement> {
  const { times, rounds } = await page.evaluate<{ times: number[]; rounds: number }>(countFrames(pans));
  const gaps = times.slice(1).map((time, index) => time - (times[index] ?? time));
  return {
    cells,
    entities: Number((await page.locator('.totals dd').first().innerText()).replaceAll(',', '')),
    doing: pans ? 'playing and panning' : 'playing',
    'frames a second': Math.round(times.length / SECONDS),
    '95th percentile frame, ms': Math.round(gaps.sort((a, b) => a - b)[Math.floor(gaps.length * 0.95)] ?? NaN),
    'rounds a second': Math.round(rounds / SECONDS),
  };
}

async function measureFloor(browser: Browser, cols: number, rows: number, flows: number): Promise<Measurement[]> {
  const folder = mkdtempSync(join(tmpdir(), 'cellflow-bench-'));
  const [file, run] = [join(folder, 'floor.json'), join(folder, 'run')];
  writeFileSync(file, JSON.stringify(scenarioOf(cols, rows, flows)));
  execFileSync(process.execPath, [COMMAND, 'sim', file, '--rounds', String(ROUNDS), '--out', run], { stdio: 'pipe' });
  const viewer = spawn(process.execPath, [COMMAND, 'view', run, '--port', '0']);
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  try {
    const [url] = (await once(viewer.stdout, 'data')) as [Buffer];
    await page.goto(`${url.toString().trim()}#round=${FIRST_ROUND}`);
    await page.getByText('Recorded run').waitFor({ timeout: 0 });
    await page.getByRole('button', { name: 'Play' }).click();
    await page
      .locator('.counter output')
      .filter({ hasNotText: String(FIRST_ROUND) })
      .waitFor();
    return [await measurePlayback(page, cols * rows, false), await measurePlayback(page, cols * rows, true)];
  } finally {
    await page.close();
    viewer.kill();
    rmSync(folder, { recursive: true, force: true });
  }
}

const browser = await launchChromium();
try {
  const small = await measureFloor(browser, 8, 8, 2);
  const large = await measureFloor(browser, 100, 50, 8);
  const ratio = (measurement: Measurement): number => {
    const baseline = small.find(({ doing }) => doing === measurement.doing)?.['frames a second'] ?? NaN;
    return Number((measurement['frames a second'] / baseline).toFixed(2));
  };
  console.table([...small, ...large].map((measurement) => ({ ...measurement, ratio: ratio(measurement) })));
} finally {
  await browser.close();
}
