/** Draws the canvas that changes in every animation frame: the entities, the selection and the hovered cell. */
import type { Journey } from '../../api.ts';
import type { ColorStyle } from '../../color-styles.ts';
import { styleOf } from '../palette.ts';
import { player } from '../player.ts';
import { explainedCell, journey, selection } from '../state.ts';
import { canvasColors } from '../theme.ts';
import { drawExplanation } from './draw-explanation.ts';
import { opacityOf } from './draw-marks.ts';
import type { EntityAnimator } from './entity-animator.ts';
import type { FloorGeometry } from './floor-geometry.ts';
import type { FloorCanvas } from './floor-canvas.ts';

/** In pixels. It keeps entities visible on a floor of any size. */
export const MIN_RADIUS = 2.75;
const MIN_RADIUS_FOR_GLYPH = 4;
/**
 * Discs up to this radius are copied from a cached image. Few larger ones fit on screen, so they are drawn directly.
 */
const MAX_CACHED_RADIUS = 24;

function drawDisc(
  ctx: CanvasRenderingContext2D,
  { hue, glyph }: ColorStyle,
  x: number,
  y: number,
  radius: number,
): void {
  ctx.save();
  ctx.transform(radius / 10, 0, 0, radius / 10, x, y);
  ctx.beginPath();
  ctx.arc(0, 0, 10, 0, 2 * Math.PI);
  ctx.fillStyle = hue;
  ctx.fill();
  ctx.fillStyle = canvasColors.value.cell;
  if (radius >= MIN_RADIUS_FOR_GLYPH) ctx.fill(new Path2D(glyph));
  ctx.restore();
}

const discImages = new WeakMap<ColorStyle, { readonly radius: number; readonly image: HTMLCanvasElement }>();

function discImageOf(style: ColorStyle, radius: number): HTMLCanvasElement {
  const cached = discImages.get(style);
  if (cached?.radius === radius) return cached.image;
  const image = document.createElement('canvas');
  image.width = image.height = Math.ceil((2 * radius + 2) * devicePixelRatio);
  const ctx = image.getContext('2d');
  const middle = image.width / devicePixelRatio / 2;
  ctx?.scale(devicePixelRatio, devicePixelRatio);
  if (ctx) drawDisc(ctx, style, middle, middle, radius);
  discImages.set(style, { radius, image });
  return image;
}

/** Draws the path up to the displayed round as a solid line, and the rest as a dotted line. */
function drawJourney(canvas: FloorCanvas, geometry: FloorGeometry, { stops }: Journey): void {
  const currentStop = stops.findLastIndex(({ round }) => round <= player.round.value);
  for (const [part, dashes] of [
    [stops.slice(0, currentStop + 1), []],
    [stops.slice(Math.max(0, currentStop)), [0.1, 2.5]],
  ] as const) {
    canvas.ctx.beginPath();
    for (const { cell } of part) canvas.ctx.lineTo(canvas.x(geometry.tile(cell).x), canvas.y(geometry.tile(cell).y));
    canvas.stroke(canvasColors.value.text, 2.5, 0.85, dashes);
  }
}

export function drawEntities(
  canvas: FloorCanvas,
  geometry: FloorGeometry,
  animator: EntityAnimator,
  hoveredCell: number | null,
  isActiveSide: boolean,
): void {
  const { ctx } = canvas;
  const { text, cell: background } = canvasColors.value;
  const selected = selection.value;
  if (hoveredCell !== null) {
    canvas.outline(geometry.tile(hoveredCell));
    canvas.fill(text, 0.07);
  }
  if (isActiveSide && explainedCell.value) drawExplanation(canvas, geometry, explainedCell.value);
  if (selected?.type === 'cell') {
    canvas.outline(geometry.tile(selected.cell));
    canvas.stroke(background, 5);
    canvas.stroke(text, 2.5);
  }
  if (isActiveSide && selected?.type === 'entity' && journey.value?.id === selected.id)
    drawJourney(canvas, geometry, journey.value);

  const radius = Math.max(MIN_RADIUS, Math.round(geometry.entityRadius * canvas.scale * 4) / 4);
  for (const sprite of animator.sprites) {
    if (!canvas.isVisible(sprite, 2 * geometry.entityRadius)) continue;
    const [x, y, style] = [canvas.x(sprite.x), canvas.y(sprite.y), styleOf(sprite.color)];
    ctx.globalAlpha = opacityOf(sprite.color);
    if (radius > MAX_CACHED_RADIUS) {
      drawDisc(ctx, style, x, y, radius);
    } else {
      const image = discImageOf(style, radius);
      const size = image.width / devicePixelRatio;
      ctx.drawImage(image, x - size / 2, y - size / 2, size, size);
    }
  }
  ctx.globalAlpha = 1;

  const followed = selected?.type === 'entity' ? animator.find(selected.id) : undefined;
  if (!followed) return;
  canvas.circle(canvas.x(followed.x), canvas.y(followed.y), radius + 4);
  canvas.stroke(background, 5);
  canvas.stroke(text, 2.5);
}
