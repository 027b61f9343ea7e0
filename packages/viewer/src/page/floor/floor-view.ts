import { computed, effect, type ReadonlySignal, untracked } from '@preact/signals';
import { pointer, select, type Selection as D3Selection } from 'd3-selection';
import { zoom, type ZoomBehavior, zoomIdentity, type ZoomTransform, zoomTransform } from 'd3-zoom';
import type { FloorPlan, Point, Scene } from '../../api.ts';
import { type PlaybackPosition, player } from '../player.ts';
import { DIRECTIONS, isShortcut } from '../shortcuts.ts';
import {
  activeSide,
  explainedCell,
  highlightedColor,
  journey,
  plan as currentPlan,
  problemsOn,
  selectCell,
  selectedCell,
  type Selection,
  selection,
  isSimulated,
  status,
} from '../state.ts';
import { canvasColors } from '../theme.ts';
import { drawEntities, MIN_RADIUS } from './draw-entities.ts';
import { drawLayerText, drawMoving } from './draw-layer.ts';
import { drawMarks } from './draw-marks.ts';
import { drawTiles } from './draw-tiles.ts';
import { drawProblemCells } from './draw-trouble.ts';
import { drawWaits } from './draw-waits.ts';
import { EntityAnimator } from './entity-animator.ts';
import { FloorGeometry } from './floor-geometry.ts';
import { FloorCanvas } from './floor-canvas.ts';

export const ZOOM_STEP = 1.5;

/** These sizes are in pixels. */
const MARGIN = 24;
const BUTTONS_WIDTH = 32;
/** A view that is narrower has no zoom buttons (see layout.css), and little margin. */
const [NARROW_WIDTH, NARROW_MARGIN] = [520, 8];
const PAN_STEP = 80;
/** The largest size of a typical cell (`FloorGeometry.unit`) after fitting, and after zooming in. */
const [MAX_FITTED_UNIT, MAX_UNIT] = [80, 300];

const NO_CELLS: readonly number[] = [];
const reducedMotion = matchMedia('(prefers-reduced-motion: reduce)');

/** The cells of a side's problems. Outside the playground they belong to the latest round, so an earlier one lacks them. */
function problemCellsOn(side: number): readonly number[] {
  const showsLatest = player.mode.value === 'live' || player.round.value >= (status.value?.round ?? 0);
  const problems = showsLatest || isSimulated.value ? problemsOn(side) : [];
  return problems.length > 0 ? problems.flatMap(({ cells }) => cells) : NO_CELLS;
}

/**
 * Draws the floor on three stacked canvases, and redraws each only when its content has changed. Also handles panning,
 * zooming and selection, by pointer and by keyboard.
 */
export class FloorView {
  readonly #host: HTMLElement;
  readonly #side: number;
  readonly #problemCells: ReadonlySignal<readonly number[]>;
  readonly #closing = new AbortController();
  readonly #target: D3Selection<HTMLElement, unknown, null, undefined>;
  readonly #zoom: ZoomBehavior<HTMLElement, unknown>;
  readonly #geometry: FloorGeometry;
  readonly #animator: EntityAnimator;
  readonly #canvases: Readonly<Record<'tiles' | 'marks' | 'entities', FloorCanvas>>;
  readonly #stale = { tiles: true, marks: true, entities: true };
  #size: Point = [0, 0];
  /** The scene that the marks canvas shows. */
  #scene: Scene | null = null;
  #hoveredCell: number | null = null;
  /** True until the user pans or zooms. While it is true, the floor is fitted again whenever the window is resized. */
  #fitted = true;
  #dragging = false;

  constructor(host: HTMLElement, plan: FloorPlan, side: number) {
    [this.#host, this.#side] = [host, side];
    this.#problemCells = computed(() => problemCellsOn(side));
    this.#geometry = new FloorGeometry(plan);
    this.#animator = new EntityAnimator(plan);
    this.#canvases = { tiles: new FloorCanvas(host), marks: new FloorCanvas(host), entities: new FloorCanvas(host) };
    this.#zoom = zoom<HTMLElement, unknown>()
      .clickDistance(4)
      .on('start end', ({ type }: { type: string }) => (this.#dragging = type === 'start'))
      .on('zoom', () => {
        this.#fitted = false;
        this.#invalidate();
      });
    this.#target = select(host).call(this.#zoom).on('dblclick.zoom', null);

    this.#listen();
  }

  close(): void {
    this.#closing.abort();
    this.#target.on('.zoom', null);
    this.#host.replaceChildren();
  }

  zoomBy(factor: number): void {
    this.#zoom.scaleBy(this.#target, factor);
  }

  fit(): void {
    const { bounds, unit } = this.#geometry;
    const [width, height] = this.#size;
    const margin = width < NARROW_WIDTH ? NARROW_MARGIN : MARGIN;
    const scale = Math.min(
      Math.max(1, width - 2 * margin - (width < NARROW_WIDTH ? 0 : 2 * BUTTONS_WIDTH)) / (bounds.right - bounds.left),
      Math.max(1, height - 2 * margin) / (bounds.bottom - bounds.top),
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
    const hitRadius = Math.max(this.#geometry.entityRadius, (MIN_RADIUS + 1) / this.#transform.k);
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
    const direction = target instanceof Element && target.matches('.floor, body') ? DIRECTIONS[key] : undefined;
    const from = selectedCell.value;
    if (direction && activeSide.value !== this.#side) return false;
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

  #listen(): void {
    const host = this.#host;
    const { signal } = this.#closing;
    const onClick = (event: MouseEvent): void => {
      [activeSide.value, selection.value] = [this.#side, this.#hitTest(event)];
    };
    const onKey = (event: KeyboardEvent): void => {
      if (isShortcut(event) && this.#handleKey(event)) event.preventDefault();
    };
    host.addEventListener('click', onClick, { signal });
    host.addEventListener('pointermove', (event) => this.#setHovered(this.#hitTest(event)), { signal });
    host.addEventListener('pointerleave', () => this.#setHovered(null), { signal });
    addEventListener('keydown', onKey, { signal });
    document.fonts.addEventListener('loadingdone', () => this.#invalidate(), { signal });
    const resizeObserver = new ResizeObserver(() => this.#resize());
    resizeObserver.observe(host);
    const stops = [
      () => resizeObserver.disconnect(),
      ...[canvasColors, highlightedColor].map((each) => each.subscribe(() => this.#invalidate())),
      ...[selection, journey, explainedCell, activeSide, this.#problemCells].map((each) =>
        each.subscribe(() => (this.#stale.entities = true)),
      ),
      effect(() => {
        const tile = this.#geometry.tiles[selectedCell.value ?? -1];
        if (tile) untracked(() => this.#panIntoView(tile, 0));
      }),
      player.onAnimationFrame((position, seconds) => {
        // For a moment after the playground has changed its floor, this view is still there.
        if (currentPlan.peek() !== this.#geometry.plan) return;
        if (position) this.#animate(position, seconds);
        this.#draw();
      }),
    ];
    signal.addEventListener('abort', () => stops.forEach((stop) => stop()));
  }

  #animate({ from, to, fraction }: PlaybackPosition, seconds: number): void {
    const [before, scene] = [from.scenes[this.#side], to.scenes[this.#side]];
    if (!before || !scene) return;
    const stale = this.#stale;
    if (this.#animator.update(before, scene, fraction, seconds)) {
      stale.entities = true;
      const followed = selection.value?.type === 'entity' ? this.#animator.find(selection.value.id) : undefined;
      if (followed) this.#panIntoView(followed, 0.3);
    }
    if (scene !== this.#scene) [this.#scene, stale.marks, stale.entities] = [scene, true, true];
    if (scene.layer?.style === 'moving' && !reducedMotion.matches) stale.entities = true;
  }

  #draw(): void {
    const stale = this.#stale;
    const begin = (name: keyof typeof stale): FloorCanvas => this.#canvases[name].begin(this.#transform, ...this.#size);
    if (stale.tiles) drawTiles(begin('tiles'), this.#geometry);
    if (stale.marks && this.#scene) drawMarks(begin('marks'), this.#geometry, this.#scene);
    if (stale.entities) this.#drawTop(begin('entities'));
    stale.tiles = stale.marks = stale.entities = false;
  }

  /** Draws the entities, and the marks that an entity would otherwise cover. */
  #drawTop(canvas: FloorCanvas): void {
    const [geometry, scene] = [this.#geometry, this.#scene];
    drawEntities(canvas, geometry, this.#animator, this.#hoveredCell, activeSide.value === this.#side);
    if (scene && !scene.layer) drawWaits(canvas, geometry, scene);
    if (scene?.layer) drawLayerText(canvas, geometry, scene.layer);
    if (scene?.layer?.style === 'moving')
      drawMoving(canvas, geometry, scene.layer, reducedMotion.matches ? null : performance.now());
    drawProblemCells(canvas, geometry, this.#problemCells.value);
  }
}
