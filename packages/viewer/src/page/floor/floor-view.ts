import { computed, effect, untracked } from '@preact/signals';
import { pointer, select, type Selection as D3Selection } from 'd3-selection';
import { zoom, type ZoomBehavior, zoomIdentity, type ZoomTransform, zoomTransform } from 'd3-zoom';
import type { FloorPlan, Point, Scene } from '../../api.ts';
import { player } from '../player.ts';
import { isShortcut } from '../shortcuts.ts';
import {
  explainedCell,
  highlightedColor,
  journey,
  problems,
  selectCell,
  selectedCell,
  type Selection,
  selection,
  status,
} from '../state.ts';
import { canvasColors } from '../theme.ts';
import { drawEntities, MIN_RADIUS } from './draw-entities.ts';
import { drawMarks } from './draw-marks.ts';
import { drawTiles } from './draw-tiles.ts';
import { drawProblemCells } from './draw-trouble.ts';
import { drawWaits } from './draw-waits.ts';
import { EntityAnimator } from './entity-animator.ts';
import { FloorGeometry } from './floor-geometry.ts';
import { Layer } from './layer.ts';

export const ZOOM_STEP = 1.5;

/** These sizes are in pixels. */
const MARGIN = 24;
const BUTTONS_WIDTH = 32;
const PAN_STEP = 80;
/** The largest size of a typical cell (`FloorGeometry.unit`) after fitting, and after zooming in. */
const [MAX_FITTED_UNIT, MAX_UNIT] = [80, 300];
/** Limits the time step, so that after a stall the animation resumes where it was instead of jumping ahead. */
const MAX_STEP_SECONDS = 0.25;

const NO_CELLS: readonly number[] = [];

const DIRECTIONS: Readonly<Record<string, Point>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** The cells of the problems. They belong to the latest round, so an earlier one does not show them. */
const problemCells = computed(() => {
  const showsLatest = player.mode.value === 'live' || player.round.value >= (status.value?.round ?? 0);
  return showsLatest && problems.value.length > 0 ? problems.value.flatMap(({ cells }) => cells) : NO_CELLS;
});

/**
 * Draws the floor on three stacked canvases, and redraws each only when its content has changed. Also handles panning,
 * zooming and selection, by pointer and by keyboard.
 */
export class FloorView {
  readonly #host: HTMLElement;
  readonly #target: D3Selection<HTMLElement, unknown, null, undefined>;
  readonly #zoom: ZoomBehavior<HTMLElement, unknown>;
  readonly #geometry: FloorGeometry;
  readonly #animator: EntityAnimator;
  readonly #layers: Readonly<Record<'tiles' | 'marks' | 'entities', Layer>>;
  readonly #stale = { tiles: true, marks: true, entities: true };
  #size: Point = [0, 0];
  /** The scene that the marks layer shows. */
  #scene: Scene | null = null;
  #hoveredCell: number | null = null;
  /** True until the user pans or zooms. While it is true, the floor is fitted again whenever the window is resized. */
  #fitted = true;
  #dragging = false;
  #lastFrameMs = 0;

  constructor(host: HTMLElement, plan: FloorPlan) {
    this.#host = host;
    this.#geometry = new FloorGeometry(plan);
    this.#animator = new EntityAnimator(plan);
    this.#layers = { tiles: new Layer(host), marks: new Layer(host), entities: new Layer(host) };
    this.#zoom = zoom<HTMLElement, unknown>()
      .clickDistance(4)
      .on('start end', ({ type }: { type: string }) => (this.#dragging = type === 'start'))
      .on('zoom', () => {
        this.#fitted = false;
        this.#invalidate();
      });
    this.#target = select(host).call(this.#zoom).on('dblclick.zoom', null);

    host.addEventListener('click', (event) => (selection.value = this.#hitTest(event)));
    host.addEventListener('pointermove', (event) => this.#setHovered(this.#hitTest(event)));
    host.addEventListener('pointerleave', () => this.#setHovered(null));
    addEventListener('keydown', (event) => isShortcut(event) && this.#handleKey(event) && event.preventDefault());
    new ResizeObserver(() => this.#resize()).observe(host);
    document.fonts.addEventListener('loadingdone', () => this.#invalidate());
    for (const dependency of [canvasColors, highlightedColor]) dependency.subscribe(() => this.#invalidate());
    for (const dependency of [selection, journey, explainedCell, problemCells])
      dependency.subscribe(() => (this.#stale.entities = true));
    effect(() => {
      const cell = selectedCell.value;
      if (cell !== null) untracked(() => this.#panIntoView(this.#geometry.tile(cell), 0));
    });
    requestAnimationFrame((nowMs) => this.#draw(nowMs));
  }

  zoomBy(factor: number): void {
    this.#zoom.scaleBy(this.#target, factor);
  }

  fit(): void {
    const { bounds, unit } = this.#geometry;
    const [width, height] = this.#size;
    const scale = Math.min(
      Math.max(1, width - 2 * (MARGIN + BUTTONS_WIDTH)) / (bounds.right - bounds.left),
      Math.max(1, height - 2 * MARGIN) / (bounds.bottom - bounds.top),
      MAX_FITTED_UNIT / unit,
    );
    const [x, y] = [(bounds.left + bounds.right) / 2, (bounds.top + bounds.bottom) / 2];
    this.#zoom.scaleExtent([scale / 2, MAX_UNIT / unit]);
    this.#target.call((target) =>
      this.#zoom.transform(target, zoomIdentity.translate(width / 2 - x * scale, height / 2 - y * scale).scale(scale)),
    );
    this.#fitted = true;
  }

  get #transform(): ZoomTransform {
    return zoomTransform(this.#host);
  }

  #invalidate(): void {
    this.#stale.tiles = this.#stale.marks = this.#stale.entities = true;
  }

  #resize(): void {
    this.#size = [this.#host.clientWidth, this.#host.clientHeight];
    if (this.#fitted) this.fit();
    this.#invalidate();
  }

  #hitTest(event: MouseEvent): Selection | null {
    const [x, y] = this.#transform.invert(pointer(event, this.#host));
    const hitRadius = Math.max(this.#geometry.plan.radius, (MIN_RADIUS + 1) / this.#transform.k);
    const sprite = this.#animator.nearestTo(x, y, hitRadius);
    if (sprite) return { type: 'entity', id: sprite.id, round: this.#scene?.round ?? 0 };
    const cell = this.#geometry.cellAt(x, y);
    return cell === null ? null : { type: 'cell', cell };
  }

  #setHovered(hovered: Selection | null): void {
    this.#host.classList.toggle('hovering', hovered !== null);
    const cell = hovered?.type === 'cell' ? hovered.cell : null;
    if (cell !== this.#hoveredCell) this.#stale.entities = true;
    this.#hoveredCell = cell;
  }

  /** Returns whether the key was handled. */
  #handleKey({ key, shiftKey, target }: KeyboardEvent): boolean {
    const direction = target === this.#host || target === document.body ? DIRECTIONS[key] : undefined;
    const from = selectedCell.value;
    if (key === '+' || key === '=') this.zoomBy(ZOOM_STEP);
    else if (key === '-') this.zoomBy(1 / ZOOM_STEP);
    else if (key === '0') this.fit();
    else if (!direction) return false;
    else if (shiftKey) this.#pan(-direction[0] * PAN_STEP, -direction[1] * PAN_STEP);
    else if (from === null) selectCell(this.#geometry.plan.colors[0]?.sources[0] ?? 0);
    else selectCell(this.#geometry.cellToward(from, direction));
    return true;
  }

  #pan(dx: number, dy: number): void {
    this.#zoom.translateBy(this.#target, dx / this.#transform.k, dy / this.#transform.k);
  }

  /** Pans just enough to keep a point away from the edges, by at least `border` as a fraction of the view's size. */
  #panIntoView({ x, y }: { readonly x: number; readonly y: number }, border: number): void {
    if (this.#fitted || this.#dragging) return;
    const panNeeded = (position: number, size: number): number => {
      const edge = Math.max(size * border, Math.min(size / 3, this.#geometry.unit * this.#transform.k + MARGIN));
      return Math.max(0, edge - position) - Math.max(0, position - size + edge);
    };
    const [screenX, screenY] = this.#transform.apply([x, y]);
    const [dx, dy] = [panNeeded(screenX, this.#size[0]), panNeeded(screenY, this.#size[1])];
    if (Math.abs(dx) + Math.abs(dy) > 0.5) this.#pan(dx, dy);
  }

  #draw(nowMs: number): void {
    requestAnimationFrame((laterMs) => this.#draw(laterMs));
    const seconds = Math.min(MAX_STEP_SECONDS, (nowMs - this.#lastFrameMs) / 1000);
    this.#lastFrameMs = nowMs;
    const stale = this.#stale;
    const position = player.advance(seconds);
    if (position && this.#animator.update(position, seconds)) {
      stale.entities = true;
      const followed = selection.value?.type === 'entity' ? this.#animator.find(selection.value.id) : undefined;
      if (followed) this.#panIntoView(followed, 0.3);
    }
    if (position && position.to !== this.#scene) [this.#scene, stale.marks, stale.entities] = [position.to, true, true];

    const begin = (name: keyof typeof stale): Layer => this.#layers[name].begin(this.#transform, ...this.#size);
    if (stale.tiles) drawTiles(begin('tiles'), this.#geometry);
    if (stale.marks && this.#scene) drawMarks(begin('marks'), this.#geometry, this.#scene);
    if (stale.entities) drawEntities(begin('entities'), this.#geometry, this.#animator, this.#hoveredCell);
    // An entity that waits stands at the side, where it would cover a mark on the layer below.
    if (stale.entities && this.#scene) drawWaits(this.#layers.entities, this.#geometry, this.#scene);
    if (stale.entities) drawProblemCells(this.#layers.entities, this.#geometry, problemCells.value);
    stale.tiles = stale.marks = stale.entities = false;
  }
}
