/** Draws the canvas that changes only with the viewport or the theme: the cells, and the tint of sources and targets. */
import { styleOf } from '../palette.ts';
import { canvasColors } from '../theme.ts';
import type { FloorGeometry } from './floor-geometry.ts';
import type { FloorCanvas } from './floor-canvas.ts';

/** In pixels from a cell's center to its side. On smaller cells, the borders would cover everything else. */
const MIN_SIZE_FOR_BORDERS = 2;

export function drawTiles(canvas: FloorCanvas, geometry: FloorGeometry): void {
  const { cell, line } = canvasColors.value;
  const { ctx } = canvas;
  const visible = geometry.tiles.filter((tile) => canvas.isVisible(tile, tile.outerRadius));
  ctx.fillStyle = cell;
  for (const tile of visible) {
    const [a, , c] = tile.corners;
    const isRectangle =
      tile.corners.length === 4 &&
      tile.corners.every(([x, y]) => Math.abs(x) === Math.abs(a?.[0] ?? 0) && Math.abs(y) === Math.abs(a?.[1] ?? 0));
    if (isRectangle && a && c) {
      // Most large floors are made of squares, and a pixel-aligned rectangle is much faster to fill than a path.
      const [x, y] = [Math.round(canvas.x(tile.x + a[0])), Math.round(canvas.y(tile.y + a[1]))];
      ctx.fillRect(x, y, Math.round(canvas.x(tile.x + c[0])) - x, Math.round(canvas.y(tile.y + c[1])) - y);
    } else {
      canvas.outline(tile);
      ctx.fill();
    }
  }

  geometry.plan.colors.forEach(({ sources, targets }, color) => {
    for (const endpoint of [...sources, ...targets]) {
      canvas.outline(geometry.tile(endpoint));
      canvas.fill(styleOf(color).hue, geometry.unit * canvas.scale < 8 ? 0.5 : 0.13);
    }
  });

  if (geometry.unit * canvas.scale < MIN_SIZE_FOR_BORDERS) return;
  ctx.beginPath();
  for (const { x, y, corners } of visible) {
    // `closePath` takes time proportional to the whole path, so each outline starts from its last corner instead.
    const [lastX, lastY] = corners.at(-1) ?? [0, 0];
    ctx.moveTo(canvas.x(x + lastX), canvas.y(y + lastY));
    for (const corner of corners) ctx.lineTo(canvas.x(x + corner[0]), canvas.y(y + corner[1]));
  }
  canvas.stroke(line, 1 / devicePixelRatio);
}
