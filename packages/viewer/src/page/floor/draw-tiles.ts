/** Draws the canvas that changes only with the viewport or the theme: the cells, their zones and one-way sides, and the tint
 * of sources and targets. */
import { styleOf } from '../palette.ts';
import { canvasColors } from '../theme.ts';
import type { FloorGeometry, OneWaySide } from './floor-geometry.ts';
import type { FloorCanvas } from './floor-canvas.ts';

/** In pixels from a cell's center to its side. On smaller cells, the borders would cover everything else. */
const MIN_SIZE_FOR_BORDERS = 2;
/** In the same measure. On smaller cells, a zone is only tinted. */
const MIN_SIZE_FOR_SPEEDS = 22;

function drawZones(canvas: FloorCanvas, geometry: FloorGeometry): void {
  const { slower, faster, muted } = canvasColors.value;
  canvas.setFont(10, 500);
  for (const { cells, speed } of geometry.plan.zones) {
    for (const tile of cells.map((cell) => geometry.tile(cell))) {
      if (!canvas.isVisible(tile, tile.outerRadius)) continue;
      canvas.outline(tile);
      canvas.fill(speed > geometry.plan.speed ? faster : slower);
      if (tile.innerRadius * canvas.scale < MIN_SIZE_FOR_SPEEDS) continue;
      canvas.ctx.fillStyle = muted;
      const share = Number((speed / geometry.plan.speed).toPrecision(2));
      canvas.ctx.fillText(`×${share}`, canvas.x(tile.x), canvas.y(tile.y + 0.72 * tile.innerRadius));
    }
  }
}

/** Arrowheads toward the ends of a one-way side, where routes and signals do not cover them, and a line along a wall. */
function drawOneWaySides(canvas: FloorCanvas, geometry: FloorGeometry): void {
  const { ctx } = canvas;
  const size = 0.16 * geometry.unit * canvas.scale;
  const sides = geometry.oneWaySides.filter(({ middle, halfLength }) => canvas.isVisible(middle, halfLength));
  const along = ({ middle, normal: [x, y], halfLength }: OneWaySide, share: number): [number, number] => [
    canvas.x(middle.x - y * share * halfLength),
    canvas.y(middle.y + x * share * halfLength),
  ];
  ctx.beginPath();
  for (const side of sides) {
    if (side.isWall) continue;
    for (const share of [-0.62, 0.62])
      canvas.addArrowhead(...along(side, share), Math.atan2(side.normal[1], side.normal[0]), size);
  }
  canvas.stroke(canvasColors.value.muted, Math.min(1.5, size / 2));
  ctx.beginPath();
  for (const side of sides) {
    if (!side.isWall) continue;
    ctx.moveTo(...along(side, -1));
    ctx.lineTo(...along(side, 1));
  }
  canvas.stroke(canvasColors.value.text, size / 2);
}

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

  drawZones(canvas, geometry);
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
  drawOneWaySides(canvas, geometry);
}
