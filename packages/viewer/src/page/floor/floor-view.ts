import { effect, untracked } from '@preact/signals';
import { pointer, select, type Selection as D3Selection } from 'd3-selection';
import { zoom, type ZoomBehavior, zoomIdentity, type ZoomTransform, zoomTransform } from 'd3-zoom';
import type { Plan, Scene, Spot } from '../../api.ts';
import { player } from '../player.ts';
import { isShortcut } from '../shortcuts.ts';
import { journey, selectCell, selectedCell, type Selection, selection, spotlight } from '../state.ts';
import { inks } from '../theme.ts';
import { drawEntities, MIN_RADIUS } from './draw-entities.ts';
import { drawMarks } from './draw-marks.ts';
import { drawTiles } from './draw-tiles.ts';
import { Crowd } from './entity-animator.ts';
import { Ground } from './floor-geometry.ts';
import { Layer } from './layer.ts';

export const ZOOM_STEP = 1.5;

/** All in pixels. */
const MARGIN = 24;
const BUTTONS_WIDTH = 32;
const PAN_STEP = 80;
const [LARGEST_FITTED_UNIT, LARGEST_UNIT] = [80, 300];
/** After a stall, the picture goes on from where it was rather than leaping ahead. */
const LONGEST_STEP_SECONDS = 0.25;

const DIRECTIONS: Readonly<Record<string, Spot>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** The floor on three canvases, each drawn again only when what it shows has changed; and the ways to move about it. */
export class FloorView {
  readonly #host: HTMLElement;
  readonly #target: D3Selection<HTMLElement, unknown, null, undefined>;
  readonly #zoom: ZoomBehavior<HTMLElement, unknown>;
  readonly #ground: Ground;
  readonly #crowd: Crowd;
  readonly #layers: Readonly<Record<'tiles' | 'marks' | 'entities', Layer>>;
  readonly #stale = { tiles: true, marks: true, entities: true };
  #size: Spot = [0, 0];
  #marked: Scene | null = null;
  #pointedCell: number | null = null;
  /** Until the user moves the view, it follows the window's size. */
  #fitted = true;
  #dragging = false;
  #drawnMs = 0;

  constructor(host: HTMLElement, plan: Plan) {
    this.#host = host;
    this.#ground = new Ground(plan);
    this.#crowd = new Crowd(plan);
    this.#layers = { tiles: new Layer(host), marks: new Layer(host), entities: new Layer(host) };
    this.#zoom = zoom<HTMLElement, unknown>()
      .clickDistance(4)
      .on('start end', ({ type }: { type: string }) => (this.#dragging = type === 'start'))
      .on('zoom', () => {
        this.#fitted = false;
        this.#redraw();
      });
    this.#target = select(host).call(this.#zoom).on('dblclick.zoom', null);

    host.addEventListener('click', (event) => (selection.value = this.#under(event)));
    host.addEventListener('pointermove', (event) => this.#point(this.#under(event)));
    host.addEventListener('pointerleave', () => this.#point(null));
    addEventListener('keydown', (event) => isShortcut(event) && this.#press(event) && event.preventDefault());
    new ResizeObserver(() => this.#resize()).observe(host);
    document.fonts.addEventListener('loadingdone', () => this.#redraw());
    for (const shown of [inks, spotlight]) shown.subscribe(() => this.#redraw());
    for (const shown of [selection, journey]) shown.subscribe(() => (this.#stale.entities = true));
    effect(() => {
      const cell = selectedCell.value;
      if (cell !== null) untracked(() => this.#reveal(this.#ground.tile(cell), 0));
    });
    requestAnimationFrame((nowMs) => this.#draw(nowMs));
  }

  zoomBy(factor: number): void {
    this.#zoom.scaleBy(this.#target, factor);
  }

  fit(): void {
    const { bounds, unit } = this.#ground;
    const [width, height] = this.#size;
    const scale = Math.min(
      Math.max(1, width - 2 * (MARGIN + BUTTONS_WIDTH)) / (bounds.right - bounds.left),
      Math.max(1, height - 2 * MARGIN) / (bounds.bottom - bounds.top),
      LARGEST_FITTED_UNIT / unit,
    );
    const [x, y] = [(bounds.left + bounds.right) / 2, (bounds.top + bounds.bottom) / 2];
    this.#zoom.scaleExtent([scale / 2, LARGEST_UNIT / unit]);
    this.#target.call((target) =>
      this.#zoom.transform(target, zoomIdentity.translate(width / 2 - x * scale, height / 2 - y * scale).scale(scale)),
    );
    this.#fitted = true;
  }

  get #transform(): ZoomTransform {
    return zoomTransform(this.#host);
  }

  #redraw(): void {
    this.#stale.tiles = this.#stale.marks = this.#stale.entities = true;
  }

  #resize(): void {
    this.#size = [this.#host.clientWidth, this.#host.clientHeight];
    if (this.#fitted) this.fit();
    this.#redraw();
  }

  #under(event: MouseEvent): Selection | null {
    const [x, y] = this.#transform.invert(pointer(event, this.#host));
    const figure = this.#crowd.near(x, y, Math.max(this.#ground.plan.radius, (MIN_RADIUS + 1) / this.#transform.k));
    if (figure) return { type: 'entity', id: figure.id, round: this.#marked?.round ?? 0 };
    const cell = this.#ground.cellAt(x, y);
    return cell === null ? null : { type: 'cell', cell };
  }

  #point(at: Selection | null): void {
    this.#host.classList.toggle('pointing', at !== null);
    const cell = at?.type === 'cell' ? at.cell : null;
    if (cell !== this.#pointedCell) this.#stale.entities = true;
    this.#pointedCell = cell;
  }

  /** Returns whether the key meant anything here. */
  #press({ key, shiftKey, target }: KeyboardEvent): boolean {
    const direction = target === this.#host || target === document.body ? DIRECTIONS[key] : undefined;
    const from = selectedCell.value;
    if (key === '+' || key === '=') this.zoomBy(ZOOM_STEP);
    else if (key === '-') this.zoomBy(1 / ZOOM_STEP);
    else if (key === '0') this.fit();
    else if (!direction) return false;
    else if (shiftKey) this.#pan(-direction[0] * PAN_STEP, -direction[1] * PAN_STEP);
    else if (from === null) selectCell(this.#ground.plan.colors[0]?.sources[0] ?? 0);
    else selectCell(this.#ground.cellToward(from, direction));
    return true;
  }

  #pan(across: number, down: number): void {
    this.#zoom.translateBy(this.#target, across / this.#transform.k, down / this.#transform.k);
  }

  /** Pans just enough to bring a point well inside the view; `border` is the share of the view to keep clear. */
  #reveal({ x, y }: { readonly x: number; readonly y: number }, border: number): void {
    if (this.#fitted || this.#dragging) return;
    const shortfall = (place: number, size: number): number => {
      const edge = Math.max(size * border, Math.min(size / 3, this.#ground.unit * this.#transform.k + MARGIN));
      return Math.max(0, edge - place) - Math.max(0, place - size + edge);
    };
    const [placeX, placeY] = this.#transform.apply([x, y]);
    const [across, down] = [shortfall(placeX, this.#size[0]), shortfall(placeY, this.#size[1])];
    if (Math.abs(across) + Math.abs(down) > 0.5) this.#pan(across, down);
  }

  #draw(nowMs: number): void {
    requestAnimationFrame((laterMs) => this.#draw(laterMs));
    const seconds = Math.min(LONGEST_STEP_SECONDS, (nowMs - this.#drawnMs) / 1000);
    this.#drawnMs = nowMs;
    const stale = this.#stale;
    const pose = player.advance(seconds);
    if (pose && this.#crowd.move(pose, seconds)) {
      stale.entities = true;
      const followed = selection.value?.type === 'entity' ? this.#crowd.find(selection.value.id) : undefined;
      if (followed) this.#reveal(followed, 0.3);
    }
    if (pose && pose.to !== this.#marked) [this.#marked, stale.marks] = [pose.to, true];

    const begin = (name: keyof typeof stale): Layer => this.#layers[name].begin(this.#transform, ...this.#size);
    if (stale.tiles) drawTiles(begin('tiles'), this.#ground);
    if (stale.marks && this.#marked) drawMarks(begin('marks'), this.#ground, this.#marked);
    if (stale.entities) drawEntities(begin('entities'), this.#ground, this.#crowd, this.#pointedCell);
    stale.tiles = stale.marks = stale.entities = false;
  }
}
