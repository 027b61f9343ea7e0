/** Draws the canvas that changes once per round: dead and closed cells, locks, routes, signals, sources, targets and labels. */
import { appendAt } from '@cellflow/base';
import type { Scene } from '../../api.ts';
import { styleOf } from '../palette.ts';
import { highlightedColor } from '../state.ts';
import { canvasColors } from '../theme.ts';
import { drawClosed } from './draw-trouble.ts';
import { drawRingsAndArrows, drawShades } from './draw-layer.ts';
import type { FloorGeometry, Tile } from './floor-geometry.ts';
import { clamp, type FloorCanvas } from './floor-canvas.ts';

/** The smallest cell on which each detail is legible, in pixels from the cell's center to its side. */
const MIN_SIZE_FOR = { crosses: 3, arrows: 9, locks: 13, names: 21, captions: 28 } as const;
/** No arrowhead reaches further from its middle than this share of an entity's radius, so that entities stand out. */
const MAX_ARROWHEAD_SHARE = 0.45;
/** Routes that share a cell run side by side, in up to this many lanes. */
const MAX_LANES = 4;
const DIMMED_OPACITY = 0.15;

export function opacityOf(color: number): number {
  return highlightedColor.value === null || highlightedColor.value === color ? 1 : DIMMED_OPACITY;
}

function drawDead(canvas: FloorCanvas, tile: Tile): void {
  const { ctx } = canvas;
  canvas.outline(tile, 0.5);
  canvas.fill(canvasColors.value.dead);
  const size = tile.innerRadius * canvas.scale;
  if (size < MIN_SIZE_FOR.crosses) return;
  const [x, y, arm] = [canvas.x(tile.x), canvas.y(tile.y), clamp(size * 0.24, 2, 16)];
  ctx.beginPath();
  for (const slope of [1, -1]) {
    ctx.moveTo(x - arm, y - arm * slope);
    ctx.lineTo(x + arm, y + arm * slope);
  }
  canvas.stroke(canvasColors.value.cross, clamp(size / 16, 1, 3));
}

function drawShared(canvas: FloorCanvas, tile: Tile, holder: number | null): void {
  const size = tile.innerRadius * canvas.scale;
  const hue = holder === null ? canvasColors.value.muted : styleOf(holder).hue;
  const detailed = size >= MIN_SIZE_FOR.arrows;
  canvas.outline(tile, detailed ? clamp(size / 12, 1.5, 4) : 0);
  canvas.fill(hue, detailed ? 0.13 : 0.4);
  if (detailed) canvas.stroke(hue, 1.6, 0.75, holder === null ? [2, 3] : []);
}

/** Draws a padlock with the glyph of the color that holds the lock, or an open one if no color does. */
function drawLock(canvas: FloorCanvas, tile: Tile, holder: number | null): void {
  const { ctx } = canvas;
  const size = tile.innerRadius * canvas.scale;
  if (size < MIN_SIZE_FOR.locks) return;
  const hue = holder === null ? canvasColors.value.muted : styleOf(holder).hue;
  const [x, y, half] = [canvas.x(tile.x) + size * 0.6, canvas.y(tile.y) - size * 0.52, clamp(size * 0.17, 3.5, 10)];
  ctx.beginPath();
  ctx.arc(x, y - half * 0.9, half * 0.58, Math.PI, holder === null ? -0.9 : 0);
  canvas.stroke(hue, half * 0.3);
  ctx.beginPath();
  ctx.roundRect(x - half, y - half * 0.8, 2 * half, 1.7 * half, half * 0.3);
  canvas.fill(hue);
  if (holder !== null) canvas.glyph(styleOf(holder).glyph, x, y + half * 0.08, half * 1.1, canvasColors.value.cell);
}

function arrowheadSize({ scale }: FloorCanvas, { entityRadius }: FloorGeometry, wanted: number): number {
  return Math.min(wanted, Math.max(2.5, MAX_ARROWHEAD_SHARE * entityRadius * scale));
}

function drawRoutes(canvas: FloorCanvas, geometry: FloorGeometry, { routes }: Scene): void {
  const { ctx } = canvas;
  const size = geometry.unit * canvas.scale;
  const width = size < MIN_SIZE_FOR.arrows ? 1 : clamp(size / 13, 1.6, 3.5);
  const lanes = Math.min(MAX_LANES, geometry.plan.colors.length);
  const byColor = geometry.plan.colors.map((): (readonly [Tile, Tile])[] => []);
  for (const [cell, color, next] of routes) {
    const from = geometry.tile(cell);
    if (canvas.isVisible(from, 3 * from.outerRadius)) byColor[color]?.push([from, geometry.tile(next)]);
  }

  byColor.forEach((hops, color) => {
    const { hue, dashes } = styleOf(color);
    // Using the same offset in every cell keeps a route continuous around corners.
    const offset = ((color % lanes) - (lanes - 1) / 2) * size * 0.22;
    const toScreen = ({ x, y }: Tile): [number, number] => [canvas.x(x) + offset, canvas.y(y) + offset * 0.8];
    ctx.beginPath();
    for (const [from, to] of hops) {
      ctx.moveTo(...toScreen(from));
      ctx.lineTo(...toScreen(to));
    }
    canvas.stroke(hue, width, (width > 1 ? 0.6 : 0.9) * opacityOf(color), dashes);
    if (size < MIN_SIZE_FOR.locks) return;
    ctx.beginPath();
    for (const [from, to] of hops) {
      const [[fromX, fromY], [toX, toY]] = [toScreen(from), toScreen(to)];
      const angle = Math.atan2(toY - fromY, toX - fromX);
      canvas.addArrowhead(
        fromX + (toX - fromX) * 0.74,
        fromY + (toY - fromY) * 0.74,
        angle,
        arrowheadSize(canvas, geometry, width * 1.7),
      );
    }
    canvas.stroke(hue, width, 0.8 * opacityOf(color));
  });
}

/**
 * Draws a target as a bull's-eye, or a source as a dotted ring with a plus. If a cell has several roles, each one after
 * the first (`rank` above 0) only adds a wider ring.
 */
function drawEndpoint(canvas: FloorCanvas, tile: Tile, color: number, role: 'source' | 'target', rank: number): void {
  const { ctx } = canvas;
  const size = tile.innerRadius * canvas.scale;
  const { hue } = styleOf(color);
  const [x, y] = [canvas.x(tile.x), canvas.y(tile.y)];
  const radius = Math.max(4, size * 0.46) * (1 + rank * 0.2);
  const width = clamp(size / 16, 1.2, 3);
  canvas.circle(x, y, radius);
  if (rank === 0) canvas.fill(canvasColors.value.cell);
  canvas.stroke(hue, width, opacityOf(color), role === 'source' ? [0.1, 2.2] : []);
  if (rank > 0) return;
  if (role === 'target') {
    // Hollow, so that it is not mistaken for an entity.
    canvas.circle(x, y, radius * 0.62);
    canvas.stroke(hue, width * 0.7, opacityOf(color));
    canvas.glyph(styleOf(color).glyph, x, y, radius * 0.62, hue);
    return;
  }
  ctx.beginPath();
  ctx.moveTo(x - radius * 0.4, y);
  ctx.lineTo(x + radius * 0.4, y);
  ctx.moveTo(x, y - radius * 0.4);
  ctx.lineTo(x, y + radius * 0.4);
  canvas.stroke(hue, width, opacityOf(color));
}

/** Draws a pause sign in the cell's corner, where an entity on the source does not cover it. */
function drawHeldSource(canvas: FloorCanvas, tile: Tile, color: number): void {
  const size = tile.innerRadius * canvas.scale;
  if (size < MIN_SIZE_FOR.arrows) return;
  const [x, y, radius] = [canvas.x(tile.x) - size * 0.66, canvas.y(tile.y) + size * 0.36, clamp(size * 0.2, 4, 10)];
  canvas.circle(x, y, radius);
  canvas.fill(canvasColors.value.cell);
  canvas.stroke(styleOf(color).hue, 1.2, opacityOf(color));
  canvas.ctx.beginPath();
  for (const left of [-0.45, 0.15]) canvas.ctx.rect(x + left * radius, y - radius / 2, 0.3 * radius, radius);
  canvas.fill(styleOf(color).hue, opacityOf(color));
}

/** Labels a cell as a source or a target, with the color's name if it fits. */
function drawCaption(canvas: FloorCanvas, tile: Tile, name: string, role: string): void {
  const { ctx } = canvas;
  const size = tile.innerRadius * canvas.scale;
  if (size < MIN_SIZE_FOR.captions) return;
  const height = clamp(size * 0.24, 9, 12);
  const [x, y] = [canvas.x(tile.x), canvas.y(tile.y) + size * 0.76];
  canvas.setFont(height, 600);
  const text = name !== '' && ctx.measureText(`${name} ${role}`).width <= size * 1.7 ? `${name} ${role}` : role;
  const width = Math.min(ctx.measureText(text).width, size * 1.7);
  ctx.beginPath();
  ctx.roundRect(x - width / 2 - 4, y - height * 0.68, width + 8, height * 1.3, height);
  canvas.fill(canvasColors.value.cell, 0.92);
  ctx.fillStyle = canvasColors.value.text;
  ctx.fillText(text, x, y, width);
}

function drawEndpoints(canvas: FloorCanvas, geometry: FloorGeometry, { down, layer }: Scene): void {
  const endpoints = new Map<number, { color: number; role: 'source' | 'target' }[]>();
  geometry.plan.colors.forEach(({ sources, targets }, color) => {
    for (const cell of targets) appendAt(endpoints, cell, { color, role: 'target' });
    for (const cell of sources) appendAt(endpoints, cell, { color, role: 'source' });
  });
  for (const [cell, roles] of endpoints) {
    const tile = geometry.tile(cell);
    if (!canvas.isVisible(tile, tile.outerRadius)) continue;
    if (!down.includes(cell))
      roles.slice(0, MAX_LANES).forEach(({ color, role }, rank) => drawEndpoint(canvas, tile, color, role, rank));
    const name = roles.length === 1 ? (geometry.plan.colors[roles[0]?.color ?? 0]?.name ?? '') : '';
    const roleText = [...new Set(roles.map(({ role }) => role))].join(', ');
    if (!layer) drawCaption(canvas, tile, name, roleText);
  }
}

function drawNames(canvas: FloorCanvas, geometry: FloorGeometry): void {
  if (geometry.unit * canvas.scale < MIN_SIZE_FOR.names) return;
  canvas.setFont(clamp(geometry.unit * canvas.scale * 0.24, 9, 12), 450);
  canvas.ctx.fillStyle = canvasColors.value.muted;
  for (const tile of geometry.tiles) {
    if (!canvas.isVisible(tile, tile.outerRadius)) continue;
    const size = tile.innerRadius * canvas.scale;
    canvas.ctx.fillText(tile.name, canvas.x(tile.x) - size * 0.55, canvas.y(tile.y) - size * 0.62);
  }
}

/** Draws each signal as a wedge on the side that may be crossed, pointing into the cell that gave it. */
function drawSignals(canvas: FloorCanvas, geometry: FloorGeometry, { signals }: Scene): void {
  const size = geometry.unit * canvas.scale;
  if (size < MIN_SIZE_FOR.arrows) return;
  const wedgeSize = arrowheadSize(canvas, geometry, clamp(size * 0.16, 3, 9));
  canvas.ctx.beginPath();
  for (const [cell, neighbor] of signals) {
    const [to, from] = [geometry.tile(cell), geometry.tile(neighbor)];
    if (!canvas.isVisible(to, to.outerRadius)) continue;
    const [x, y] = geometry.sharedSideMidpoint(from, to);
    canvas.addArrowhead(canvas.x(x), canvas.y(y), Math.atan2(to.y - from.y, to.x - from.x), wedgeSize);
  }
  canvas.fill(canvasColors.value.text, 0.85);
}

export function drawMarks(canvas: FloorCanvas, geometry: FloorGeometry, scene: Scene): void {
  const onScreen = (cell: number): boolean => canvas.isVisible(geometry.tile(cell), geometry.tile(cell).outerRadius);
  const { layer } = scene;
  if (layer) drawShades(canvas, geometry, layer);
  for (const cell of scene.down.filter(onScreen)) drawDead(canvas, geometry.tile(cell));
  for (const cell of scene.closed.filter(onScreen)) drawClosed(canvas, geometry.tile(cell));
  // A layer takes the place of the labels, routes and signals, which would be taken for its own text and arrows.
  if (layer) {
    drawRingsAndArrows(canvas, geometry, layer);
    drawEndpoints(canvas, geometry, scene);
    return;
  }
  const shared = scene.shared.filter(([cell]) => onScreen(cell));
  for (const [cell, holder] of shared) drawShared(canvas, geometry.tile(cell), holder);
  drawNames(canvas, geometry);
  drawRoutes(canvas, geometry, scene);
  drawEndpoints(canvas, geometry, scene);
  for (const [cell, holder] of shared) drawLock(canvas, geometry.tile(cell), holder);
  drawSignals(canvas, geometry, scene);
  for (const [cell, color] of scene.heldSources) if (onScreen(cell)) drawHeldSource(canvas, geometry.tile(cell), color);
}
