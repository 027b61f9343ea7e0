import type { ZoomTransform } from 'd3-zoom';
import { FONT } from '../theme.ts';
import type { Tile } from './floor-geometry.ts';

export const clamp = (value: number, min: number, max: number): number => Math.min(max, Math.max(min, value));

/**
 * One of the floor's canvases. It converts floor coordinates to screen coordinates itself, because the canvas's own
 * transform has only single precision, which would cause visible errors on a floor far from the origin.
 */
export class FloorCanvas {
  readonly ctx: CanvasRenderingContext2D;
  /** Pixels per unit of floor length. */
  scale = 1;
  #left = 0;
  #top = 0;
  #width = 0;
  #height = 0;

  constructor(host: HTMLElement) {
    const ctx = host.appendChild(document.createElement('canvas')).getContext('2d');
    if (!ctx) throw new Error('This browser cannot draw on a canvas.');
    this.ctx = ctx;
  }

  /** Clears the canvas for a new frame. */
  begin({ k, x, y }: ZoomTransform, width: number, height: number): this {
    [this.scale, this.#left, this.#top, this.#width, this.#height] = [k, x, y, width, height];
    const { ctx } = this;
    const [pixelWidth, pixelHeight] = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
    if (ctx.canvas.width !== pixelWidth || ctx.canvas.height !== pixelHeight)
      [ctx.canvas.width, ctx.canvas.height] = [pixelWidth, pixelHeight];
    ctx.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    ctx.clearRect(0, 0, width, height);
    return this;
  }

  x(onFloor: number): number {
    return this.#left + onFloor * this.scale;
  }

  y(onFloor: number): number {
    return this.#top + onFloor * this.scale;
  }

  /** Whether anything within `radius` of a point on the floor may be on screen. */
  isVisible(point: { readonly x: number; readonly y: number }, radius: number): boolean {
    const [x, y, margin] = [this.x(point.x), this.y(point.y), radius * this.scale];
    return x > -margin && y > -margin && x < this.#width + margin && y < this.#height + margin;
  }

  /** Begins a path along the cell's border, inset by about `inset` pixels. */
  outline(tile: Tile, inset = 0): void {
    const shrink = Math.max(0.3, 1 - inset / (tile.innerRadius * this.scale));
    this.ctx.beginPath();
    for (const [x, y] of tile.corners) this.ctx.lineTo(this.x(tile.x + x * shrink), this.y(tile.y + y * shrink));
    this.ctx.closePath();
  }

  /** Begins a circular path, in screen coordinates. */
  circle(x: number, y: number, radius: number): void {
    this.ctx.beginPath();
    this.ctx.arc(x, y, radius, 0, 2 * Math.PI);
  }

  /** Adds an arrowhead to the current path, in screen coordinates. */
  addArrowhead(x: number, y: number, angle: number, size: number): void {
    const [alongX, alongY] = [Math.cos(angle) * size, Math.sin(angle) * size];
    this.ctx.moveTo(x - alongX / 2 - alongY, y - alongY / 2 + alongX);
    this.ctx.lineTo(x + alongX * 0.7, y + alongY * 0.7);
    this.ctx.lineTo(x - alongX / 2 + alongY, y - alongY / 2 - alongX);
  }

  fill(style: string, opacity = 1): void {
    this.ctx.globalAlpha = opacity;
    this.ctx.fillStyle = style;
    this.ctx.fill();
    this.ctx.globalAlpha = 1;
  }

  stroke(style: string, width: number, opacity = 1, dashes: readonly number[] = []): void {
    const { ctx } = this;
    // Round caps are slow to draw, and cannot be seen on a thin line.
    const roundCaps = width > 1.5;
    [ctx.globalAlpha, ctx.strokeStyle, ctx.lineWidth] = [opacity, style, width];
    [ctx.lineCap, ctx.lineJoin] = roundCaps ? ['round', 'round'] : ['butt', 'miter'];
    ctx.setLineDash(roundCaps ? dashes.map((dash) => dash * width) : []);
    ctx.stroke();
    ctx.globalAlpha = 1;
  }

  setFont(size: number, weight: number): void {
    [this.ctx.font, this.ctx.textAlign, this.ctx.textBaseline] = [`${weight} ${size}px ${FONT}`, 'center', 'middle'];
  }

  /** Draws a color's glyph at the size that it would have on a disc of this radius. */
  glyph(path: string, x: number, y: number, radius: number, style: string): void {
    const { ctx } = this;
    ctx.save();
    ctx.transform(radius / 10, 0, 0, radius / 10, x, y);
    ctx.fillStyle = style;
    ctx.fill(new Path2D(path));
    ctx.restore();
  }
}
