/** What changes from round to round, apart from the entities: deaths, locks, routes and signals. */
import type { Scene } from '../../api.ts';
import { lookOf } from '../palette.ts';
import { spotlight } from '../state.ts';
import { inks } from '../theme.ts';
import type { Ground, Tile } from './floor-geometry.ts';
import type { Layer } from './layer.ts';

/** Pixels from a cell's center to its side, below which a detail would only be noise. */
const MIN_FOR = { crosses: 3, arrows: 9, locks: 13, names: 21, captions: 28 } as const;
/** Routes that share a cell run side by side, in up to this many lanes. */
const LANES = 4;
const DIMMED = 0.15;

const clamp = (value: number, least: number, most: number): number => Math.min(most, Math.max(least, value));

export function opacityOf(color: number): number {
  return spotlight.value === null || spotlight.value === color ? 1 : DIMMED;
}

function drawDead(layer: Layer, tile: Tile): void {
  const { pen } = layer;
  layer.outline(tile, 0.5);
  layer.fill(inks.value.dead);
  const size = tile.inner * layer.scale;
  if (size < MIN_FOR.crosses) return;
  const [x, y, arm] = [layer.x(tile.x), layer.y(tile.y), clamp(size * 0.24, 2, 16)];
  pen.beginPath();
  for (const slope of [1, -1]) {
    pen.moveTo(x - arm, y - arm * slope);
    pen.lineTo(x + arm, y + arm * slope);
  }
  layer.stroke(inks.value.cross, clamp(size / 16, 1, 3));
}

function drawShared(layer: Layer, tile: Tile, holder: number | null): void {
  const size = tile.inner * layer.scale;
  const hue = holder === null ? inks.value.faint : lookOf(holder).hue;
  const detailed = size >= MIN_FOR.arrows;
  layer.outline(tile, detailed ? clamp(size / 12, 1.5, 4) : 0);
  layer.fill(hue, detailed ? 0.13 : 0.4);
  if (detailed) layer.stroke(hue, 1.6, 0.75, holder === null ? [2, 3] : []);
}

/** A padlock with its holder's glyph; open if nobody holds it. */
function drawLock(layer: Layer, tile: Tile, holder: number | null): void {
  const { pen } = layer;
  const size = tile.inner * layer.scale;
  if (size < MIN_FOR.locks) return;
  const hue = holder === null ? inks.value.faint : lookOf(holder).hue;
  const [x, y, half] = [layer.x(tile.x) + size * 0.6, layer.y(tile.y) - size * 0.52, clamp(size * 0.17, 3.5, 10)];
  pen.beginPath();
  pen.arc(x, y - half * 0.9, half * 0.58, Math.PI, holder === null ? -0.9 : 0);
  layer.stroke(hue, half * 0.3);
  pen.beginPath();
  pen.roundRect(x - half, y - half * 0.8, 2 * half, 1.7 * half, half * 0.3);
  layer.fill(hue);
  if (holder !== null) layer.glyph(lookOf(holder).glyph, x, y + half * 0.08, half * 1.1, inks.value.cell);
}

/** Adds an arrowhead at a point of the screen to the path. */
function arrowhead({ pen }: Layer, x: number, y: number, angle: number, size: number): void {
  const [alongX, alongY] = [Math.cos(angle) * size, Math.sin(angle) * size];
  pen.moveTo(x - alongX / 2 - alongY, y - alongY / 2 + alongX);
  pen.lineTo(x + alongX * 0.7, y + alongY * 0.7);
  pen.lineTo(x - alongX / 2 + alongY, y - alongY / 2 - alongX);
}

function drawRoutes(layer: Layer, ground: Ground, { routes }: Scene): void {
  const { pen } = layer;
  const size = ground.unit * layer.scale;
  const width = size < MIN_FOR.arrows ? 1 : clamp(size / 13, 1.6, 3.5);
  const lanes = Math.min(LANES, ground.plan.colors.length);
  const byColor = ground.plan.colors.map((): (readonly [Tile, Tile])[] => []);
  for (const [cell, color, next] of routes) {
    const from = ground.tile(cell);
    if (layer.shows(from, 3 * from.outer)) byColor[color]?.push([from, ground.tile(next)]);
  }

  byColor.forEach((hops, color) => {
    const { hue, dashes } = lookOf(color);
    // The same shift in every cell keeps a route unbroken around corners.
    const shift = ((color % lanes) - (lanes - 1) / 2) * size * 0.22;
    const place = ({ x, y }: Tile): [number, number] => [layer.x(x) + shift, layer.y(y) + shift * 0.8];
    pen.beginPath();
    for (const [from, to] of hops) {
      pen.moveTo(...place(from));
      pen.lineTo(...place(to));
    }
    layer.stroke(hue, width, (width > 1 ? 0.6 : 0.9) * opacityOf(color), dashes);
    if (size < MIN_FOR.locks) return;
    pen.beginPath();
    for (const [from, to] of hops) {
      const [[fromX, fromY], [toX, toY]] = [place(from), place(to)];
      const angle = Math.atan2(toY - fromY, toX - fromX);
      arrowhead(layer, fromX + (toX - fromX) * 0.74, fromY + (toY - fromY) * 0.74, angle, width * 1.7);
    }
    layer.stroke(hue, width, 0.8 * opacityOf(color));
  });
}

/** A target is a bull's-eye, and a source a ring with a plus. */
function drawEnd(layer: Layer, tile: Tile, color: number, role: 'source' | 'target', rank: number): void {
  const { pen } = layer;
  const size = tile.inner * layer.scale;
  const { hue } = lookOf(color);
  const [x, y] = [layer.x(tile.x), layer.y(tile.y)];
  const radius = Math.max(4, size * 0.46) * (1 + rank * 0.2);
  const width = clamp(size / 16, 1.2, 3);
  layer.circle(x, y, radius);
  if (rank === 0) layer.fill(inks.value.cell);
  layer.stroke(hue, width, opacityOf(color), role === 'source' ? [0.1, 2.2] : []);
  if (rank > 0) return;
  if (role === 'target') {
    // Hollow, so that it is not taken for an entity.
    layer.circle(x, y, radius * 0.62);
    layer.stroke(hue, width * 0.7, opacityOf(color));
    layer.glyph(lookOf(color).glyph, x, y, radius * 0.62, hue);
    return;
  }
  pen.beginPath();
  pen.moveTo(x - radius * 0.4, y);
  pen.lineTo(x + radius * 0.4, y);
  pen.moveTo(x, y - radius * 0.4);
  pen.lineTo(x, y + radius * 0.4);
  layer.stroke(hue, width, opacityOf(color));
}

/** With the color's name, where there is room for it. */
function drawCaption(layer: Layer, tile: Tile, name: string, role: string): void {
  const { pen } = layer;
  const size = tile.inner * layer.scale;
  if (size < MIN_FOR.captions) return;
  const height = clamp(size * 0.24, 9, 12);
  const [x, y] = [layer.x(tile.x), layer.y(tile.y) + size * 0.76];
  layer.setFont(height, 600);
  const text = name !== '' && pen.measureText(`${name} ${role}`).width <= size * 1.7 ? `${name} ${role}` : role;
  const width = Math.min(pen.measureText(text).width, size * 1.7);
  pen.beginPath();
  pen.roundRect(x - width / 2 - 4, y - height * 0.68, width + 8, height * 1.3, height);
  layer.fill(inks.value.cell, 0.92);
  pen.fillStyle = inks.value.ink;
  pen.fillText(text, x, y, width);
}

function drawEnds(layer: Layer, ground: Ground, { down }: Scene): void {
  const ends = new Map<number, { color: number; role: 'source' | 'target' }[]>();
  ground.plan.colors.forEach(({ sources, targets }, color) => {
    for (const cell of targets) ends.set(cell, [...(ends.get(cell) ?? []), { color, role: 'target' }]);
    for (const cell of sources) ends.set(cell, [...(ends.get(cell) ?? []), { color, role: 'source' }]);
  });
  for (const [cell, roles] of ends) {
    const tile = ground.tile(cell);
    if (!layer.shows(tile, tile.outer)) continue;
    if (!down.includes(cell))
      roles.slice(0, LANES).forEach(({ color, role }, rank) => drawEnd(layer, tile, color, role, rank));
    const name = roles.length === 1 ? (ground.plan.colors[roles[0]?.color ?? 0]?.name ?? '') : '';
    const what = [...new Set(roles.map(({ role }) => role))].join(', ');
    drawCaption(layer, tile, name, what);
  }
}

function drawNames(layer: Layer, ground: Ground): void {
  if (ground.unit * layer.scale < MIN_FOR.names) return;
  layer.setFont(clamp(ground.unit * layer.scale * 0.24, 9, 12), 450);
  layer.pen.fillStyle = inks.value.faint;
  for (const tile of ground.tiles) {
    if (!layer.shows(tile, tile.outer)) continue;
    const size = tile.inner * layer.scale;
    layer.pen.fillText(tile.name, layer.x(tile.x) - size * 0.55, layer.y(tile.y) - size * 0.62);
  }
}

/** A wedge on the side that may be crossed, pointing into the cell that gave the signal. */
function drawSignals(layer: Layer, ground: Ground, { signals }: Scene): void {
  const size = ground.unit * layer.scale;
  if (size < MIN_FOR.arrows) return;
  layer.pen.beginPath();
  for (const [cell, neighbor] of signals) {
    const [to, from] = [ground.tile(cell), ground.tile(neighbor)];
    if (!layer.shows(to, to.outer)) continue;
    const [x, y] = ground.gate(from, to);
    arrowhead(layer, layer.x(x), layer.y(y), Math.atan2(to.y - from.y, to.x - from.x), clamp(size * 0.16, 3, 9));
  }
  layer.fill(inks.value.ink, 0.85);
}

export function drawMarks(layer: Layer, ground: Ground, scene: Scene): void {
  const onScreen = (cell: number): boolean => layer.shows(ground.tile(cell), ground.tile(cell).outer);
  const shared = scene.shared.filter(([cell]) => onScreen(cell));
  for (const cell of scene.down.filter(onScreen)) drawDead(layer, ground.tile(cell));
  for (const [cell, holder] of shared) drawShared(layer, ground.tile(cell), holder);
  drawNames(layer, ground);
  drawRoutes(layer, ground, scene);
  drawEnds(layer, ground, scene);
  for (const [cell, holder] of shared) drawLock(layer, ground.tile(cell), holder);
  drawSignals(layer, ground, scene);
}
