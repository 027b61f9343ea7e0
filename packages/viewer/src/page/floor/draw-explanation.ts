/** Draws what the panel says about the selected cell or entity: its chain of waits, and the routes that it avoids. */
import type { CellDetail } from '../../api.ts';
import { styleOf } from '../palette.ts';
import { canvasColors } from '../theme.ts';
import { opacityOf } from './draw-marks.ts';
import type { FloorGeometry } from './floor-geometry.ts';
import type { FloorCanvas } from './floor-canvas.ts';

export function drawExplanation(canvas: FloorCanvas, geometry: FloorGeometry, { waitChain, bends }: CellDetail): void {
  const size = geometry.unit * canvas.scale;
  for (const { color, avoided } of bends) {
    canvas.ctx.beginPath();
    for (const cell of avoided) canvas.ctx.lineTo(canvas.x(geometry.tile(cell).x), canvas.y(geometry.tile(cell).y));
    canvas.stroke(styleOf(color).hue, Math.max(4, size * 0.6), 0.25 * opacityOf(color));
  }
  for (const { cell } of waitChain?.awaited ?? []) {
    canvas.outline(geometry.tile(cell));
    canvas.stroke(canvasColors.value.text, 1.6, 0.85, [2, 3]);
  }
}
