/** Places a floor on the page of an SVG picture. */
import { at } from '@cellflow/base';
import { add, type CellId, type Point } from '@cellflow/geometry';
import { printable, type Scenario } from '@cellflow/scenario';

/** A typical cell is this many pixels wide, unless the picture would then be wider or higher than `MAX_PIXELS`. */
const CELL_PIXELS = 56;
const MAX_PIXELS = 16_000;
export const MARGIN = 24;

export function escapeXml(text: string): string {
  return printable(text)
    .replace(/[\uFFFE\uFFFF]/g, '\uFFFD')
    .replace(/[<>&"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export const pixels = (value: number): number => Math.round(value * 100) / 100;
export const pair = ({ x, y }: Point): string => `${pixels(x)} ${pixels(y)}`;

/** Converts the floor's coordinates to pixels itself, because viewers keep only single precision. */
export class Sheet {
  readonly width: number;
  readonly height: number;
  /** The width of a typical cell, in pixels. */
  readonly unit: number;
  readonly #scenario: Scenario;
  readonly #scale: number;
  readonly #corner: Point;

  constructor(scenario: Scenario) {
    const { cells } = scenario.floor;
    let [left, right, low, high] = [Infinity, -Infinity, Infinity, -Infinity];
    for (const { center, shape } of cells) {
      for (const { x, y } of shape.polygon) {
        [left, right] = [Math.min(left, center.x + x), Math.max(right, center.x + x)];
        [low, high] = [Math.min(low, center.y + y), Math.max(high, center.y + y)];
      }
    }
    const widths = Array.from(
      new Set(cells.map(({ shape }) => shape)),
      ({ sides }) => 2 * Math.min(...sides.map(({ distance }) => distance)),
    );
    const typicalWidth = at(
      widths.sort((a, b) => a - b),
      widths.length >> 1,
    );
    this.#scenario = scenario;
    this.#scale = Math.min(CELL_PIXELS / typicalWidth, MAX_PIXELS / Math.max(right - left, high - low));
    this.#corner = { x: left, y: scenario.yUp ? high : low };
    this.unit = typicalWidth * this.#scale;
    this.width = (right - left) * this.#scale + 2 * MARGIN;
    this.height = (high - low) * this.#scale + 2 * MARGIN;
  }

  center(cell: CellId): Point {
    return this.#place(at(this.#scenario.floor.cells, cell).center);
  }

  /** Side k runs from corner k to the next. */
  corners(cell: CellId): Point[] {
    const { center, shape } = at(this.#scenario.floor.cells, cell);
    return shape.polygon.map((corner) => this.#place(add(center, corner)));
  }

  /** The path data of the cells' outlines. */
  outlines(cells: Iterable<CellId>): string {
    return Array.from(cells, (cell) => `M${this.corners(cell).map(pair).join('L')}z`).join('');
  }

  /** A line of text that is centered on the point. `size` is a share of `unit`. */
  label(text: string, { x, y }: Point, size: number, attributes = ''): string {
    return `<text x="${pixels(x)}" y="${pixels(y + 0.35 * size * this.unit)}" font-size="${pixels(size * this.unit)}"${attributes}>${escapeXml(text)}</text>`;
  }

  #place({ x, y }: Point): Point {
    return { x: MARGIN + (x - this.#corner.x) * this.#scale, y: MARGIN + Math.abs(y - this.#corner.y) * this.#scale };
  }
}
