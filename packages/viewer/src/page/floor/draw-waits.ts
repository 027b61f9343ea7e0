/** Draws who waits for whom, and who steps aside. Both marks lie on the side between the two cells. */
import type { Scene } from '../../api.ts';
import { canvasColors } from '../theme.ts';
import type { FloorGeometry } from './floor-geometry.ts';
import type { FloorCanvas } from './floor-canvas.ts';

/** In pixels from a cell's center to its side. */
const MIN_SIZE = 5;

/** Straight lines, as points along and across the direction from one cell to the other, in cell sizes from the side. */
type Figure = readonly (readonly (readonly [along: number, across: number])[])[];

/** A bar inside the waiting cell, with a stem through the side. Two cells that wait for each other show two bars. */
const WAIT: Figure = [
  [
    [-0.09, -0.5],
    [-0.09, 0.5],
  ],
  [
    [-0.09, 0],
    [0.22, 0],
  ],
];
const STEP_ASIDE: Figure = [0.14, 0.4].map((along) => [
  [along - 0.22, -0.3],
  [along, 0],
  [along - 0.22, 0.3],
]);

function drawFigures(canvas: FloorCanvas, geometry: FloorGeometry, figure: Figure, pairs: Scene['waits']): void {
  const { ctx } = canvas;
  const size = geometry.unit * canvas.scale;
  if (size < MIN_SIZE || pairs.length === 0) return;
  const scale = Math.min(size, 40);
  ctx.beginPath();
  for (const [cell, neighbor] of pairs) {
    const [from, to] = [geometry.tile(cell), geometry.tile(neighbor)];
    if (!canvas.isVisible(from, 2 * from.outerRadius)) continue;
    const [x, y] = geometry.sharedSideMidpoint(from, to);
    const [alongX, alongY] = geometry.sharedSideNormal(from, to);
    for (const line of figure) {
      line.forEach(([along, across], index) =>
        ctx[index === 0 ? 'moveTo' : 'lineTo'](
          canvas.x(x) + (along * alongX - across * alongY) * scale,
          canvas.y(y) + (along * alongY + across * alongX) * scale,
        ),
      );
    }
  }
  const width = Math.max(1.6, scale / 14);
  // The outline separates the mark from the routes below it.
  canvas.stroke(canvasColors.value.cell, width + 2.5, 0.9);
  canvas.stroke(canvasColors.value.text, width, 0.85);
}

export function drawWaits(canvas: FloorCanvas, geometry: FloorGeometry, { waits, stepsAside }: Scene): void {
  drawFigures(canvas, geometry, WAIT, waits);
  drawFigures(canvas, geometry, STEP_ASIDE, stepsAside);
}
