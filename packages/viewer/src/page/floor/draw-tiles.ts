/** What changes only when the view does: the cells, and the tint of sources and targets. */
import { lookOf } from '../palette.ts';
import { inks } from '../theme.ts';
import type { Ground } from './floor-geometry.ts';
import type { Layer } from './layer.ts';

/** Below this many pixels from a cell's center to its side, borders would be all that is seen. */
const MIN_FOR_BORDERS = 2;

export function drawTiles(layer: Layer, ground: Ground): void {
  const { cell, line } = inks.value;
  const { pen } = layer;
  const visible = ground.tiles.filter((tile) => layer.shows(tile, tile.outer));
  pen.fillStyle = cell;
  for (const tile of visible) {
    const [a, , c] = tile.corners;
    const isBox =
      tile.corners.length === 4 &&
      tile.corners.every(([x, y]) => Math.abs(x) === Math.abs(a?.[0] ?? 0) && Math.abs(y) === Math.abs(a?.[1] ?? 0));
    if (isBox && a && c) {
      // Most large floors are squares, and a rectangle on whole pixels costs a fraction of a path.
      const [x, y] = [Math.round(layer.x(tile.x + a[0])), Math.round(layer.y(tile.y + a[1]))];
      pen.fillRect(x, y, Math.round(layer.x(tile.x + c[0])) - x, Math.round(layer.y(tile.y + c[1])) - y);
    } else {
      layer.outline(tile);
      pen.fill();
    }
  }

  ground.plan.colors.forEach(({ sources, targets }, color) => {
    for (const end of [...sources, ...targets]) {
      layer.outline(ground.tile(end));
      layer.fill(lookOf(color).hue, ground.unit * layer.scale < 8 ? 0.5 : 0.13);
    }
  });

  if (ground.unit * layer.scale < MIN_FOR_BORDERS) return;
  pen.beginPath();
  for (const { x, y, corners } of visible) {
    // `closePath` takes time in proportion to the whole path, so each outline is closed by hand.
    const [lastX, lastY] = corners.at(-1) ?? [0, 0];
    pen.moveTo(layer.x(x + lastX), layer.y(y + lastY));
    for (const corner of corners) pen.lineTo(layer.x(x + corner[0]), layer.y(y + corner[1]));
  }
  layer.stroke(line, 1 / devicePixelRatio);
}
