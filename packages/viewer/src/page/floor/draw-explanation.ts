/** Draws what the panel says about the selected cell or entity: its chain of waits, and the routes that it avoids. */
import type { CellDetail } from '../../api.ts';
import { styleOf } from '../palette.ts';
import { canvasColors } from '../theme.ts';
import { opacityOf } from './draw-marks.ts';
import type { FloorGeometry } from './floor-geometry.ts';
import type { Layer } from './layer.ts';

export function drawExplanation(layer: Layer, geometry: FloorGeometry, { waitChain, bends }: CellDetail): void {
  const size = geometry.unit * layer.scale;
  for (const { color, avoided } of bends) {
    layer.ctx.beginPath();
    for (const cell of avoided) layer.ctx.lineTo(layer.x(geometry.tile(cell).x), layer.y(geometry.tile(cell).y));
    layer.stroke(styleOf(color).hue, Math.max(4, size * 0.6), 0.25 * opacityOf(color));
  }
  for (const { cell } of waitChain?.awaited ?? []) {
    layer.outline(geometry.tile(cell));
    layer.stroke(canvasColors.value.text, 1.6, 0.85, [2, 3]);
  }
}
