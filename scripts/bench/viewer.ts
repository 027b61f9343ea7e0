// Frames a second in headless Chromium, drawn in software, on a floor of 5,000 cells and as a ratio to one of 64.
//   npm run bench -- viewer [SECONDS]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installedPath } from '@cellflow/launcher';
import type { Browser, Page } from 'playwright-core';
import { launchChromium } from '../../packages/viewer/test/browser.ts';

const SECONDS = Number(process.argv[2] ?? 8);
const FIRST_ROUND = 800;
const ROUNDS = FIRST_ROUND + 50 * SECONDS;
const COMMAND = installedPath('bin', 'cellflow.js');

/** Flows run along rows, fed from both the edge and the middle, and one crosses the first of them. */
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

/** Runs in the page. A frame counts only if the entities were drawn anew in it. */
const countFrames = (pans: boolean): string => `new Promise((resolve) => {
  const floor = document.querySelector('.floor');
  const pen = floor.lastElementChild.getContext('2d');
  const round = () => Number(document.querySelector('.counter output').textContent.replaceAll(',', ''));
  const [times, beganMs, firstRound] = [[], performance.now(), round()];
  pen.clearRect = (...area) => (times.push(performance.now()), CanvasRenderingContext2D.prototype.clearRect.apply(pen, area));
  let turn = 0;
  const tick = () => {
    const key = ++turn % 2 ? 'ArrowLeft' : 'ArrowRight';
    if (${pans}) floor.dispatchEvent(new KeyboardEvent('keydown', { key, shiftKey: true, bubbles: true }));
    if (performance.now() - beganMs < ${SECONDS * 1000}) requestAnimationFrame(tick);
    else resolve({ times, rounds: round() - firstRound });
  };
  tick();
})`;

interface Figures {
  readonly cells: number;
  readonly entities: number;
  readonly doing: string;
  readonly 'frames a second': number;
  readonly '95th percentile frame, ms': number;
  readonly 'rounds a second': number;
}

async function watch(page: Page, cells: number, pans: boolean): Promise<Figures> {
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

async function measure(browser: Browser, cols: number, rows: number, flows: number): Promise<Figures[]> {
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
    return [await watch(page, cols * rows, false), await watch(page, cols * rows, true)];
  } finally {
    await page.close();
    viewer.kill();
    rmSync(folder, { recursive: true, force: true });
  }
}

const browser = await launchChromium();
try {
  const small = await measure(browser, 8, 8, 2);
  const large = await measure(browser, 100, 50, 8);
  const ratio = (figures: Figures): number => {
    const baseline = small.find(({ doing }) => doing === figures.doing)?.['frames a second'] ?? NaN;
    return Number((figures['frames a second'] / baseline).toFixed(2));
  };
  console.table([...small, ...large].map((figures) => ({ ...figures, ratio: ratio(figures) })));
} finally {
  await browser.close();
}
