import type { ZoomTransform } from 'd3-zoom';
import { FONT } from '../theme.ts';
import type { Tile } from './floor-geometry.ts';

/**
 * One canvas of the floor. Points are put on the screen here and not by the canvas's own transform, whose single
 * precision would show on a floor far from the origin.
 */
export class Layer {
  readonly pen: CanvasRenderingContext2D;
  /** Pixels to a unit of the floor. */
  scale = 1;
  #left = 0;
  #top = 0;
  #width = 0;
  #height = 0;

  constructor(host: HTMLElement) {
    const pen = host.appendChild(document.createElement('canvas')).getContext('2d');
    if (!pen) throw new Error('This browser cannot draw on a canvas.');
    this.pen = pen;
  }

  /** Clears the canvas for a new picture. */
  begin({ k, x, y }: ZoomTransform, width: number, height: number): this {
    [this.scale, this.#left, this.#top, this.#width, this.#height] = [k, x, y, width, height];
    const { pen } = this;
    const [across, down] = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
    if (pen.canvas.width !== across || pen.canvas.height !== down)
      [pen.canvas.width, pen.canvas.height] = [across, down];
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    return this;
  }

  x(onFloor: number): number {
    return this.#left + onFloor * this.scale;
  }

  y(onFloor: number): number {
    return this.#top + onFloor * this.scale;
  }

  /** Whether anything within `reach` of the point is on the screen. */
  shows(point: { readonly x: number; readonly y: number }, reach: number): boolean {
    const [x, y, margin] = [this.x(point.x), this.y(point.y), reach * this.scale];
    return x > -margin && y > -margin && x < this.#width + margin && y < this.#height + margin;
  }

  /** Begins a path around the cell, drawn in by about `inset` pixels. */
  outline(tile: Tile, inset = 0): void {
    const shrink = Math.max(0.3, 1 - inset / (tile.inner * this.scale));
    this.pen.beginPath();
    for (const [x, y] of tile.corners) this.pen.lineTo(this.x(tile.x + x * shrink), this.y(tile.y + y * shrink));
    this.pen.closePath();
  }

  /** Begins a path around a point of the screen. */
  circle(x: number, y: number, radius: number): void {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
  }

  fill(style: string, opacity = 1): void {
    this.pen.globalAlpha = opacity;
    this.pen.fillStyle = style;
    this.pen.fill();
    this.pen.globalAlpha = 1;
  }

  stroke(style: string, width: number, opacity = 1, dashes: readonly number[] = []): void {
    const { pen } = this;
    // Round ends are slow to draw, and on a thin line nobody sees them.
    const round = width > 1.5;
    [pen.globalAlpha, pen.strokeStyle, pen.lineWidth] = [opacity, style, width];
    [pen.lineCap, pen.lineJoin] = round ? ['round', 'round'] : ['butt', 'miter'];
    pen.setLineDash(round ? dashes.map((dash) => dash * width) : []);
    pen.stroke();
    pen.globalAlpha = 1;
  }

  setFont(size: number, weight: number): void {
    [this.pen.font, this.pen.textAlign, this.pen.textBaseline] = [`${weight} ${size}px ${FONT}`, 'center', 'middle'];
  }

  /** A color's glyph, as large as it would be on a disc of this radius. */
  glyph(path: string, x: number, y: number, radius: number, style: string): void {
    const { pen } = this;
    pen.save();
    pen.transform(radius / 10, 0, 0, radius / 10, x, y);
    pen.fillStyle = style;
    pen.fill(new Path2D(path));
    pen.restore();
  }
}
