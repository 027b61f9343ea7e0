/** Draws the layer that the user has chosen. It knows shades, rings, arrows and text, and nothing of what they mean. */
import type { LayerArrow, LayerMark, SceneLayer } from '../../api.ts';
import { styleOf } from '../palette.ts';
import { canvasColors } from '../theme.ts';
import { clamp, type FloorCanvas } from './floor-canvas.ts';
import type { FloorGeometry, Tile } from './floor-geometry.ts';

/** The smallest cell on which each part is legible, in pixels from the cell's center to its side. */
const MIN_SIZE_FOR = { arrows: 5, text: 11, arrowText: 36 } as const;
/** The opacity of the highest shade. Text must stay legible on it. */
export const MAX_SHADE_OPACITY = { heat: 0.8, plain: 0.36 } as const;
const TRAVEL_MS = 1100;

const hueOf = ({ color }: Pick<LayerMark, 'color'>): string =>
  color === undefined ? canvasColors.value.text : styleOf(color).hue;

export const highestShade = ({ marks }: SceneLayer): number =>
  marks.reduce((max, [, { shade = 0 }]) => Math.max(max, shade), 0);

function visibleMarks(canvas: FloorCanvas, geometry: FloorGeometry, { marks }: SceneLayer): [Tile, LayerMark][] {
  const all = marks.map(([cell, mark]): [Tile, LayerMark] => [geometry.tile(cell), mark]);
  return all.filter(([tile]) => canvas.isVisible(tile, 3 * tile.outerRadius));
}

export function drawShades(canvas: FloorCanvas, geometry: FloorGeometry, layer: SceneLayer): void {
  const { heat, accent } = canvasColors.value;
  const highest = highestShade(layer);
  // The tint of a source or a target would mix with its shade.
  for (const cell of geometry.plan.colors.flatMap(({ sources, targets }) => [...sources, ...targets])) {
    canvas.outline(geometry.tile(cell), 0.5);
    canvas.fill(canvasColors.value.cell);
  }
  for (const [tile, { shade = 0, color }] of visibleMarks(canvas, geometry, layer)) {
    if (shade <= 0) continue;
    canvas.outline(tile);
    if (layer.style === 'heat') canvas.fill(heat, (MAX_SHADE_OPACITY.heat * shade) / highest);
    else canvas.fill(color === undefined ? accent : styleOf(color).hue, (MAX_SHADE_OPACITY.plain * shade) / highest);
  }
}

/** A straight way through the side that two cells share, in screen coordinates. */
interface Way {
  readonly angle: number;
  /** The point `along` cell sizes beyond the side, and `aside` cell sizes to the right of its middle. */
  at(along: number, aside: number): [x: number, y: number];
}

function wayOf(canvas: FloorCanvas, geometry: FloorGeometry, tile: Tile, { neighbor, inward }: LayerArrow): Way {
  const [from, to] = inward ? [geometry.tile(neighbor), tile] : [tile, geometry.tile(neighbor)];
  const [x, y] = geometry.sharedSideMidpoint(from, to);
  const [alongX, alongY] = geometry.sharedSideNormal(from, to);
  const size = Math.min(from.innerRadius, to.innerRadius) * canvas.scale;
  return {
    angle: Math.atan2(alongY, alongX),
    at: (along, aside) => [
      canvas.x(x) + (along * alongX - aside * alongY) * size,
      canvas.y(y) + (along * alongY + aside * alongX) * size,
    ],
  };
}

function drawText(canvas: FloorCanvas, text: string, x: number, y: number, maxWidth: number): void {
  const { ctx } = canvas;
  ctx.setLineDash([]);
  [ctx.strokeStyle, ctx.fillStyle] = [canvasColors.value.cell, canvasColors.value.text];
  [ctx.lineWidth, ctx.lineJoin, ctx.globalAlpha] = [3, 'round', 0.7];
  ctx.strokeText(text, x, y, maxWidth);
  ctx.globalAlpha = 1;
  ctx.fillText(text, x, y, maxWidth);
}

function drawArrows(canvas: FloorCanvas, geometry: FloorGeometry, tile: Tile, arrows: readonly LayerArrow[]): void {
  const size = tile.innerRadius * canvas.scale;
  const width = clamp(size / 16, 1.2, 2.6);
  arrows.forEach((arrow, index) => {
    const way = wayOf(canvas, geometry, tile, arrow);
    // Arrows keep to the right, so that those of two neighbors do not cover each other.
    const lane = arrows.slice(0, index).filter(({ neighbor }) => neighbor === arrow.neighbor).length;
    const aside = 0.14 + 0.22 * Math.min(lane, 3);
    canvas.ctx.beginPath();
    canvas.ctx.moveTo(...way.at(-0.48, aside));
    canvas.ctx.lineTo(...way.at(0.4, aside));
    canvas.addArrowhead(...way.at(0.36, aside), way.angle, clamp(size / 9, 2, 5));
    canvas.stroke(hueOf(arrow), width, 0.9);
    if (arrow.text === undefined || size < MIN_SIZE_FOR.arrowText) return;
    canvas.setFont(clamp(size * 0.24, 9, 11), 500);
    drawText(canvas, arrow.text, ...way.at(0, aside + 0.3), size);
  });
}

export function drawRingsAndArrows(canvas: FloorCanvas, geometry: FloorGeometry, layer: SceneLayer): void {
  for (const [tile, mark] of visibleMarks(canvas, geometry, layer)) {
    const size = tile.innerRadius * canvas.scale;
    if (mark.ring) {
      canvas.circle(canvas.x(tile.x), canvas.y(tile.y), Math.max(6, size * 0.66));
      canvas.stroke(hueOf(mark), clamp(size / 12, 2, 3.5));
    }
    if (layer.style !== 'moving' && size >= MIN_SIZE_FOR.arrows) drawArrows(canvas, geometry, tile, mark.arrows ?? []);
  }
}

/** The text takes the place of the cell's name, in the corner that traffic covers least. */
export function drawLayerText(canvas: FloorCanvas, geometry: FloorGeometry, layer: SceneLayer): void {
  const unit = geometry.unit * canvas.scale;
  if (unit < MIN_SIZE_FOR.text) return;
  const fontSize = clamp(unit * 0.34, 9.5, 15);
  for (const [tile, { text }] of visibleMarks(canvas, geometry, layer)) {
    if (!text) continue;
    const size = tile.innerRadius * canvas.scale;
    const reach = tile.corners.length === 4 ? 0.86 : 0.66;
    // Fonts draw this sign at about half the height of a digit.
    canvas.setFont(text === '∞' ? 1.8 * fontSize : fontSize, 650);
    canvas.ctx.textAlign = 'left';
    drawText(canvas, text, canvas.x(tile.x) - size * reach, canvas.y(tile.y) - size * 0.64, size * 2 * reach);
  }
}

/** Draws each arrow as a dot on its way from the sender to the receiver. `nowMs` is null to hold them still. */
export function drawMoving(
  canvas: FloorCanvas,
  geometry: FloorGeometry,
  layer: SceneLayer,
  nowMs: number | null,
): void {
  const size = geometry.unit * canvas.scale;
  const along = nowMs === null ? 0.3 : 1.3 * ((nowMs % TRAVEL_MS) / TRAVEL_MS) - 0.65;
  const ways = visibleMarks(canvas, geometry, layer).flatMap(([tile, { arrows = [] }]) =>
    arrows.map((arrow) => ({ text: arrow.text, way: wayOf(canvas, geometry, tile, arrow) })),
  );
  const { ctx } = canvas;
  const [aside, radius] = [0.42, clamp(size / 10, 1.5, 4.5)];
  ctx.beginPath();
  for (const { way } of ways) {
    ctx.moveTo(...way.at(-0.65, aside));
    ctx.lineTo(...way.at(along, aside));
  }
  canvas.stroke(canvasColors.value.accent, radius * 0.7, 0.4);
  ctx.beginPath();
  for (const { way } of ways) {
    const [x, y] = way.at(along, aside);
    ctx.moveTo(x + radius, y);
    ctx.arc(x, y, radius, 0, 2 * Math.PI);
  }
  canvas.fill(canvasColors.value.accent);
  if (size < MIN_SIZE_FOR.arrowText) return;
  canvas.setFont(clamp(size * 0.2, 9, 11), 500);
  for (const { text = '', way } of ways) {
    const [x, y] = way.at(0, aside);
    const kinds = text.split(', ');
    kinds.forEach((kind, line) => drawText(canvas, kind, x, y + 10 * (line - (kinds.length - 1) / 2), size));
  }
}
