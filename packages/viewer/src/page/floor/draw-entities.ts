/** What changes with every picture: the entities, and what is chosen or pointed at. */
import type { Journey } from '../../api.ts';
import { type Look, lookOf } from '../palette.ts';
import { player } from '../player.ts';
import { journey, selection } from '../state.ts';
import { inks } from '../theme.ts';
import { opacityOf } from './draw-marks.ts';
import type { Crowd } from './entity-animator.ts';
import type { Ground } from './floor-geometry.ts';
import type { Layer } from './layer.ts';

/** In pixels. Entities stay visible on a floor of any size. */
export const MIN_RADIUS = 2.75;
const MIN_FOR_GLYPH = 4;
/** Larger discs are few enough to be drawn one by one. */
const LARGEST_SPRITE = 24;

function drawDisc(pen: CanvasRenderingContext2D, { hue, glyph }: Look, x: number, y: number, radius: number): void {
  pen.save();
  pen.transform(radius / 10, 0, 0, radius / 10, x, y);
  pen.beginPath();
  pen.arc(0, 0, 10, 0, 2 * Math.PI);
  pen.fillStyle = hue;
  pen.fill();
  pen.fillStyle = inks.value.cell;
  if (radius >= MIN_FOR_GLYPH) pen.fill(new Path2D(glyph));
  pen.restore();
}

const sprites = new WeakMap<Look, { readonly radius: number; readonly image: HTMLCanvasElement }>();

function spriteOf(look: Look, radius: number): HTMLCanvasElement {
  const known = sprites.get(look);
  if (known?.radius === radius) return known.image;
  const image = document.createElement('canvas');
  image.width = image.height = Math.ceil((2 * radius + 2) * devicePixelRatio);
  const pen = image.getContext('2d');
  const middle = image.width / devicePixelRatio / 2;
  pen?.scale(devicePixelRatio, devicePixelRatio);
  if (pen) drawDisc(pen, look, middle, middle, radius);
  sprites.set(look, { radius, image });
  return image;
}

/** The way that it has come is solid, and the way that it will go dotted. */
function drawJourney(layer: Layer, ground: Ground, { stops }: Journey): void {
  const reached = stops.findLastIndex(({ round }) => round <= player.round.value);
  for (const [part, dashes] of [
    [stops.slice(0, reached + 1), []],
    [stops.slice(Math.max(0, reached)), [0.1, 2.5]],
  ] as const) {
    layer.pen.beginPath();
    for (const { cell } of part) layer.pen.lineTo(layer.x(ground.tile(cell).x), layer.y(ground.tile(cell).y));
    layer.stroke(inks.value.ink, 2.5, 0.85, dashes);
  }
}

export function drawEntities(layer: Layer, ground: Ground, crowd: Crowd, pointedCell: number | null): void {
  const { pen } = layer;
  const { ink, cell: paper } = inks.value;
  const chosen = selection.value;
  if (pointedCell !== null) {
    layer.outline(ground.tile(pointedCell));
    layer.fill(ink, 0.07);
  }
  if (chosen?.type === 'cell') {
    layer.outline(ground.tile(chosen.cell));
    layer.stroke(paper, 5);
    layer.stroke(ink, 2.5);
  }
  if (chosen?.type === 'entity' && journey.value?.id === chosen.id) drawJourney(layer, ground, journey.value);

  const radius = Math.max(MIN_RADIUS, Math.round(ground.plan.radius * layer.scale * 4) / 4);
  for (const figure of crowd.figures) {
    if (!layer.shows(figure, 2 * ground.plan.radius)) continue;
    const [x, y, look] = [layer.x(figure.x), layer.y(figure.y), lookOf(figure.color)];
    pen.globalAlpha = opacityOf(figure.color);
    if (radius > LARGEST_SPRITE) {
      drawDisc(pen, look, x, y, radius);
    } else {
      const sprite = spriteOf(look, radius);
      const size = sprite.width / devicePixelRatio;
      pen.drawImage(sprite, x - size / 2, y - size / 2, size, size);
    }
  }
  pen.globalAlpha = 1;

  const followed = chosen?.type === 'entity' ? crowd.find(chosen.id) : undefined;
  if (!followed) return;
  layer.circle(layer.x(followed.x), layer.y(followed.y), radius + 4);
  layer.stroke(paper, 5);
  layer.stroke(ink, 2.5);
}
