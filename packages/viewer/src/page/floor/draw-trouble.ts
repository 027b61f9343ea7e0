/** Draws the cells that are closed for service, and those that a problem names. */
import { canvasColors } from '../theme.ts';
import type { FloorGeometry, Tile } from './floor-geometry.ts';
import type { FloorCanvas } from './floor-canvas.ts';

/** In pixels. */
const STRIPE_SPACING = 9;
/** On a cell smaller than this many pixels, a frame would be lost, so a ring is drawn around it. */
const MIN_FRAMED_SIZE = 7;

export function drawClosed(canvas: FloorCanvas, tile: Tile): void {
  const { ctx } = canvas;
  const [x, y, reach] = [canvas.x(tile.x), canvas.y(tile.y), tile.outerRadius * canvas.scale];
  ctx.save();
  canvas.outline(tile, 0.5);
  canvas.fill(canvasColors.value.dead, 0.45);
  ctx.clip();
  ctx.beginPath();
  for (let offset = -2 * reach; offset <= 2 * reach; offset += STRIPE_SPACING) {
    ctx.moveTo(x + offset - reach, y + reach);
    ctx.lineTo(x + offset + reach, y - reach);
  }
  canvas.stroke(canvasColors.value.cross, 1.2, 0.55);
  ctx.restore();
}

export function drawProblemCells(canvas: FloorCanvas, geometry: FloorGeometry, cells: readonly number[]): void {
  for (const tile of cells.map((cell) => geometry.tile(cell))) {
    if (tile.innerRadius * canvas.scale >= MIN_FRAMED_SIZE) canvas.outline(tile);
    else canvas.circle(canvas.x(tile.x), canvas.y(tile.y), 1.5 * MIN_FRAMED_SIZE);
    canvas.stroke(canvasColors.value.bad, 9, 0.22);
    canvas.stroke(canvasColors.value.bad, 3);
  }
}
