/** Opens and drives the viewer's page. */
import axe from 'axe-core';
import type { BrowserContextOptions, Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { launchChromium } from './browser.ts';
import { eventually } from './support.ts';

/**
 * Opens the page. The test fails if the page throws, opens a dialog, violates its CSP, or sends a request to another
 * origin. A file is opened with the network off, and may request nothing at all.
 */
export async function open(url: URL, hash = '', options: BrowserContextOptions = {}): Promise<Page> {
  const browser = await launchChromium();
  const isFile = url.protocol === 'file:';
  const viewport = { width: 1200, height: 760 };
  const page = await browser.newPage({ viewport, colorScheme: 'light', offline: isFile, ...options });
  const allowed = [isFile ? url.href : url.origin, 'blob:', 'data:'];
  const problems: string[] = [];
  page.setDefaultTimeout(30_000);
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('dialog', (dialog) => (problems.push(dialog.message()), dialog.dismiss()));
  page.on('console', (line) => /Content Security/.test(line.text()) && problems.push(line.text()));
  page.on(
    'request',
    (request) => allowed.some((start) => request.url().startsWith(start)) || problems.push(request.url()),
  );
  onTestFinished(async () => {
    await browser.close();
    expect(problems).toEqual([]);
  });
  await page.goto(url.href + hash);
  return page;
}

/** Converts a point on the floor to canvas pixels, using the transform that d3-zoom stores on the element. */
export function toPixels(page: Page, x: number, y: number): Promise<{ x: number; y: number }> {
  return page
    .locator('.floor')
    .first()
    .evaluate(
      (floor, point) => {
        const [left, top] = Reflect.get(floor, '__zoom').apply(point);
        return { x: left, y: top };
      },
      [x, y],
    );
}

export async function click(page: Page, x: number, y: number): Promise<void> {
  await page
    .locator('.floor')
    .first()
    .click({ position: await toPixels(page, x, y) });
}

/** Whether anything is drawn at a point of the floor. */
export async function isDrawn(
  page: Page,
  layer: 'marks' | 'entities',
  x: number,
  y: number,
  minOpacity = 100,
): Promise<boolean> {
  const canvas = page.locator('.floor canvas').nth(layer === 'marks' ? 1 : 2);
  const opacity = (element: HTMLCanvasElement, at: { x: number; y: number }) =>
    element.getContext('2d')!.getImageData(at.x, at.y, 1, 1).data[3];
  return (await canvas.evaluate(opacity, await toPixels(page, x, y))) > minOpacity;
}

/** Makes the page keep what each canvas has been given to write. `textOn` reads it. */
export async function watchText(page: Page): Promise<void> {
  await page.evaluate(`{
    const { clearRect, fillText } = CanvasRenderingContext2D.prototype;
    Object.assign(CanvasRenderingContext2D.prototype, {
      clearRect(...area) { this.canvas.written = []; clearRect.apply(this, area); },
      fillText(text, x, y, ...rest) { this.canvas.written?.push({ text, x, y }); fillText.call(this, text, x, y, ...rest); },
    });
  }`);
}

/** What the layer has written within a unit square of the floor. */
export async function textOn(page: Page, column: number, row: number): Promise<string> {
  const [from, to] = [await toPixels(page, column, row), await toPixels(page, column + 1, row + 1)];
  const written = await page
    .locator('.floor canvas')
    .nth(2)
    .evaluate((canvas) => Reflect.get(canvas, 'written') ?? []);
  const inside = written.filter(({ x, y }) => x >= from.x && x < to.x && y >= from.y && y < to.y);
  return inside.map(({ text }) => text).join(' ');
}

export const displayedRound = async (page: Page) =>
  Number((await page.locator('.counter output').innerText()).replaceAll(',', ''));
export const awaitRound = (page: Page, round: number) => eventually(async () => (await displayedRound(page)) === round);
export const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
export const waitForText = (page: Page, text: string | RegExp) => page.getByText(text).first().waitFor();

export async function expectAccessible(page: Page): Promise<void> {
  const { violations } = (await page.evaluate(`${axe.source}; axe.run()`)) as axe.AxeResults;
  expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
}
