/**
 * Judges frames by the five invariants:
 *
 * 1. Entities on one cell are at least 2l + r_s apart.
 * 2. Every disc lies wholly inside its cell.
 * 3. A cell holds one color, and its entities move by one common vector, at most v long.
 * 4. Every entity placed is on exactly one cell, or was delivered once, to a target of its color.
 * 5. A dead cell keeps its entities where they are, and neither sends nor takes any.
 */
import type { Frame, FrameEntity, Header, Polygon } from './frame.ts';
import { apart, commonSide, type Edge, inside, leverage, magnitude, type Outline, outlineOf } from './outline.ts';

export type Invariant = 1 | 2 | 3 | 4 | 5;

export const INVARIANTS: Readonly<Record<Invariant, string>> = {
  1: 'entities keep apart',
  2: 'discs stay inside their cells',
  3: 'a cell moves one color as one',
  4: 'nothing is lost or doubled',
  5: 'dead cells stand still',
};

export interface Violation {
  readonly invariant: Invariant;
  readonly round: number;
  readonly cell: string;
  readonly message: string;
}

/** The slack for the cells' own arithmetic: this length, or this fraction of a step if that is less. */
const SLACK = { length: 1e-7, ofStep: 1e-3 };
/** What a frame's coordinates may be off by, as a fraction of their size. It matters far from the origin. */
const ROUNDING = 8 * Number.EPSILON;
/** One fault tends to repeat in every later frame. */
const MAX_PER_INVARIANT = 20;

interface Measured {
  readonly outline: Outline;
  readonly rounding: number;
  /** For a distance between two points on the cell. */
  readonly tolerance: number;
  /** By neighbor. */
  readonly sides: Map<string, ReturnType<typeof commonSide>>;
}

/** How far a point lies inside an edge of the cell: at least and at most. */
function depthOf(point: FrameEntity, edge: Edge, { rounding, tolerance }: Measured): { least: number; most: number } {
  const [depth, doubt] = [inside(point, edge), tolerance + rounding * leverage(point, edge)];
  return { least: depth - doubt, most: depth + doubt };
}

export class Checker {
  readonly violations: Violation[] = [];
  /** Including the entities of round 0. */
  placed: number;
  readonly delivered: Map<string, number>;

  readonly #header: Omit<Header, 'type' | 'cells'>;
  readonly #polygonOf: (cell: string) => Polygon;
  readonly #measured = new Map<string, Measured>();
  /** By source. Ids end in a count, so reuse shows without remembering every id. */
  readonly #counts = new Map<string, number>();
  #before: ReadonlyMap<string, FrameEntity>;
  #round = 0;
  #down: ReadonlySet<string> = new Set();

  constructor(header: Omit<Header, 'type' | 'cells'>, polygonOf: (cell: string) => Polygon) {
    this.#header = header;
    this.#polygonOf = polygonOf;
    this.#before = new Map(header.initial.map((entity) => [entity.id, entity]));
    this.placed = header.initial.length;
    this.delivered = new Map(Object.keys(header.colors).map((color) => [color, 0]));
  }

  add(frame: Frame): void {
    this.#round = frame.round;
    this.#down = new Set(frame.down);
    const now = new Map<string, FrameEntity>();
    const byCell = new Map<string, FrameEntity[]>();
    for (const entity of frame.entities) {
      const twin = now.get(entity.id);
      if (twin) this.#broke(4, entity.cell, `${entity.id} is there twice; the other is on ${twin.cell}`);
      now.set(entity.id, entity);
      const others = byCell.get(entity.cell);
      if (others) others.push(entity);
      else byCell.set(entity.cell, [entity]);
    }

    const exits = new Map<string, string>();
    for (const [cell, entities] of byCell) {
      this.#checkPositions(cell, entities);
      this.#checkMotion(cell, entities, exits);
    }
    const gone = this.#checkDeliveries(frame, now, exits);
    for (const { id, cell } of this.#before.values()) {
      if (!now.has(id) && !gone.has(id)) this.#broke(4, cell, `${id} vanished`);
    }
    this.#before = now;
  }

  #checkPositions(cell: string, entities: readonly FrameEntity[]): void {
    const { radius, gap } = this.#header;
    const measured = this.#measure(cell);
    entities.forEach((entity, index) => {
      if (!measured.outline.every((edge) => depthOf(entity, edge, measured).most >= radius)) {
        this.#broke(2, cell, `${entity.id} reaches over a side`);
      }
      for (const other of entities.slice(0, index)) {
        const distance = apart(entity, other);
        if (distance < 2 * radius + gap - measured.tolerance) {
          this.#broke(1, cell, `${other.id} and ${entity.id} are ${distance.toPrecision(4)} apart`);
        }
        if (entity.color !== other.color) this.#broke(3, cell, `${other.id} and ${entity.id} differ in color`);
      }
    });
  }

  #checkMotion(cell: string, entities: readonly FrameEntity[], exits: Map<string, string>): void {
    const { tolerance } = this.#measure(cell);
    let common: { x: number; y: number } | undefined;
    for (const entity of entities) {
      const old = this.#before.get(entity.id);
      if (!old) {
        this.#checkPlacement(entity);
        continue;
      }
      if (old.color !== entity.color) this.#broke(4, cell, `${entity.id} changed its color`);
      if (old.cell !== cell) {
        this.#checkCrossing(old, cell, entity, exits);
        continue;
      }
      const step = { x: entity.x - old.x, y: entity.y - old.y };
      const length = apart(entity, old);
      common ??= step;
      if (apart(step, common) > tolerance) this.#broke(3, cell, `${entity.id} did not move with the others`);
      if (length > this.#header.speed + tolerance) this.#broke(3, cell, `${entity.id} moved ${length.toPrecision(4)}`);
      if (length > 0 && this.#down.has(cell)) this.#broke(5, cell, `${entity.id} moved on a dead cell`);
    }
  }

  #checkPlacement({ id, color, cell }: FrameEntity): void {
    this.placed++;
    if (this.#down.has(cell)) this.#broke(5, cell, `${id} appeared on a dead cell`);
    if (!this.#header.colors[color]?.sources.includes(cell)) {
      this.#broke(4, cell, `${id} appeared, and not on a source of its color`);
      return;
    }
    const source = `${color}.${cell}`;
    const count = (this.#counts.get(source) ?? 0) + 1;
    if (id === `${source}.${count}`) this.#counts.set(source, count);
    else this.#broke(4, cell, `${id} appeared where ${source}.${count} was next`);
  }

  /** `landed` is null for a delivery. `exits` tells where each cell's other entities went in this round. */
  #checkCrossing(old: FrameEntity, to: string, landed: FrameEntity | null, exits: Map<string, string>): void {
    const { radius, speed } = this.#header;
    if (this.#down.has(old.cell)) this.#broke(5, old.cell, `${old.id} left a dead cell`);
    if (this.#down.has(to)) this.#broke(5, to, `${old.id} entered a dead cell`);
    if ((exits.get(old.cell) ?? to) !== to) this.#broke(3, old.cell, 'entities left by two sides at once');
    exits.set(old.cell, to);

    const [sender, receiver] = [this.#measure(old.cell), this.#measure(to)];
    if (!sender.sides.has(to)) sender.sides.set(to, commonSide(sender.outline, receiver.outline));
    const side = sender.sides.get(to);
    if (!side || old.cell === to) this.#broke(3, old.cell, `${old.id} jumped to ${to}, which is no neighbor`);
    else if (depthOf(old, side[0], sender).least > radius + speed) this.#broke(3, old.cell, `${old.id} left from afar`);
    else if (landed && depthOf(landed, side[1], receiver).least > radius)
      this.#broke(3, to, `${old.id} landed too deep`);
  }

  #checkDeliveries(frame: Frame, now: ReadonlyMap<string, FrameEntity>, exits: Map<string, string>): Set<string> {
    const gone = new Set<string>();
    for (const { id, cell } of frame.delivered) {
      const old = this.#before.get(id);
      if (!old || gone.has(id)) {
        this.#broke(4, cell, `${id} was delivered, but was not on the floor`);
        continue;
      }
      gone.add(id);
      this.delivered.set(old.color, (this.delivered.get(old.color) ?? 0) + 1);
      if (now.has(id)) this.#broke(4, cell, `${id} was delivered, and is still on the floor`);
      if (!this.#header.colors[old.color]?.targets.includes(cell)) {
        this.#broke(4, cell, `${id} was delivered, and not to a target of its color`);
      }
      this.#checkCrossing(old, cell, null, exits);
    }
    return gone;
  }

  #measure(cell: string): Measured {
    let measured = this.#measured.get(cell);
    if (!measured) {
      const outline = outlineOf(this.#polygonOf(cell));
      const rounding = ROUNDING * magnitude(outline);
      const tolerance = Math.min(SLACK.length, SLACK.ofStep * this.#header.speed) + rounding;
      this.#measured.set(cell, (measured = { outline, rounding, tolerance, sides: new Map() }));
    }
    return measured;
  }

  #broke(invariant: Invariant, cell: string, message: string): void {
    if (this.violations.filter((known) => known.invariant === invariant).length >= MAX_PER_INVARIANT) return;
    this.violations.push({ invariant, round: this.#round, cell, message });
  }
}
