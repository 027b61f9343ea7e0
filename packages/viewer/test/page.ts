/** Opens and drives the viewer's page. The tests of one file share a browser. */
import axe from 'axe-core';
import type { Browser, Page } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from './browser.ts';

let launching: Promise<Browser> | undefined;
afterAll(async () => (await launching)?.close());

/**
 * Opens the page. The test fails if the page throws, opens a dialog, violates its CSP, or sends a request to another
 * origin.
 */
export async function open(url: URL, hash = ''): Promise<Page> {
  const browser = await (launching ??= launchChromium());
  const page = await browser.newPage({ viewport: { width: 1200, height: 760 }, colorScheme: 'light' });
  const problems: string[] = [];
  page.setDefaultTimeout(30_000);
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('dialog', (dialog) => (problems.push(dialog.message()), dialog.dismiss()));
  page.on('console', (line) => /Content Security/.test(line.text()) && problems.push(line.text()));
  page.on('request', (request) => request.url().startsWith(url.origin) || problems.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  await page.goto(url.href + hash);
  return page;
}

/** Converts a point on the floor to canvas pixels, using the transform that d3-zoom stores on the element. */
export function toPixels(page: Page, x: number, y: number): Promise<{ x: number; y: number }> {
  return page.locator('.floor').evaluate(
    (floor, point) => {
      const [left, top] = Reflect.get(floor, '__zoom').apply(point);
      return { x: left, y: top };
    },
    [x, y],
  );
}

export async function click(page: Page, x: number, y: number): Promise<void> {
  await page.locator('.floor').click({ position: await toPixels(page, x, y) });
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

export const displayedRound = async (page: Page) =>
  Number((await page.locator('.counter output').innerText()).replaceAll(',', ''));
export const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
export const waitForText = (page: Page, text: string | RegExp) => page.getByText(text).first().waitFor();

export async function expectAccessible(page: Page): Promise<void> {
  const { violations } = (await page.evaluate(`${axe.source}; axe.run()`)) as axe.AxeResults;
  expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
}
