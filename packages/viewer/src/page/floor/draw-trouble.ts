/** Draws the cells that are closed for service, and those that a problem names. */
import { canvasColors } from '../theme.ts';
import type { FloorGeometry, Tile } from './floor-geometry.ts';
import type { Layer } from './layer.ts';

/** In pixels. */
const STRIPE_SPACING = 9;
/** On a cell smaller than this many pixels, a frame would be lost, so a ring is drawn around it. */
const MIN_FRAMED_SIZE = 7;

export function drawClosed(layer: Layer, tile: Tile): void {
  const { ctx } = layer;
  const [x, y, reach] = [layer.x(tile.x), layer.y(tile.y), tile.outerRadius * layer.scale];
  ctx.save();
  layer.outline(tile, 0.5);
  layer.fill(canvasColors.value.dead, 0.45);
  ctx.clip();
  ctx.beginPath();
  for (let offset = -2 * reach; offset <= 2 * reach; offset += STRIPE_SPACING) {
    ctx.moveTo(x + offset - reach, y + reach);
    ctx.lineTo(x + offset + reach, y - reach);
  }
  layer.stroke(canvasColors.value.cross, 1.2, 0.55);
  ctx.restore();
}

export function drawProblemCells(layer: Layer, geometry: FloorGeometry, cells: readonly number[]): void {
  for (const tile of cells.map((cell) => geometry.tile(cell))) {
    if (tile.innerRadius * layer.scale >= MIN_FRAMED_SIZE) layer.outline(tile);
    else layer.circle(layer.x(tile.x), layer.y(tile.y), 1.5 * MIN_FRAMED_SIZE);
    layer.stroke(canvasColors.value.bad, 9, 0.22);
    layer.stroke(canvasColors.value.bad, 3);
  }
}
