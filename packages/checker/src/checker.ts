/**
 * Checks frames against the five invariants:
 *
 * 1. Entities on one cell are at least 2l + r_s apart.
 * 2. Every disc lies wholly inside its cell.
 * 3. A cell holds one color, and its entities move by one common vector, at most the cell's speed long.
 * 4. Every entity placed is on exactly one cell, or left once: delivered to a target of its color, or removed.
 * 5. A dead cell keeps its entities where they are, and neither sends nor takes any. A closed cell takes none,
 *    nor does a target during its dwell, and none crosses a one-way side backward.
 */
import type { Frame, FrameEntity, Header, Polygon } from './frame.ts';
import {
  commonSide,
  distance,
  type Edge,
  errorAmplification,
  maxCoordinate,
  type Outline,
  outlineOf,
  signedDistance,
} from './outline.ts';

export type Invariant = 1 | 2 | 3 | 4 | 5;

export const INVARIANTS: Readonly<Record<Invariant, string>> = {
  1: 'entities keep apart',
  2: 'discs stay inside their cells',
  3: 'a cell moves one color as one',
  4: 'nothing is lost or doubled',
  5: 'dead cells stand still, and nothing enters where it may not',
};

export interface Violation {
  readonly invariant: Invariant;
  readonly round: number;
  readonly cell: string;
  readonly message: string;
}

/** The tolerance for floating-point error in the cells: the smaller of this length and this fraction of one step. */
const SLACK = { length: 1e-7, ofStep: 1e-3 };
/** The error of a frame's coordinates, as a fraction of their magnitude. It matters far from the origin. */
const RELATIVE_ROUNDING_ERROR = 8 * Number.EPSILON;
/** A violation tends to repeat in every later frame, so only the first few are kept. */
const MAX_VIOLATIONS_PER_INVARIANT = 20;

interface CellGeometry {
  readonly outline: Outline;
  readonly speed: number;
  readonly roundingError: number;
  /** The error allowed in a distance between two points on the cell. */
  readonly tolerance: number;
  /** The side shared with each neighbor, by the neighbor's name. Filled on demand. */
  readonly sides: Map<string, ReturnType<typeof commonSide>>;
}

/** Lower and upper bounds on how far a point lies inside an edge of the cell, allowing for numerical error. */
function depthBounds(
  point: FrameEntity,
  edge: Edge,
  { roundingError, tolerance }: CellGeometry,
): { min: number; max: number } {
  const depth = signedDistance(point, edge);
  const error = tolerance + roundingError * errorAmplification(point, edge);
  return { min: depth - error, max: depth + error };
}

export class Checker {
  readonly violations: Violation[] = [];
  /** How many entities have been placed, including those of round 0. */
  placed: number;
  /** How many entities have been delivered, by color. */
  readonly delivered: Map<string, number>;
  /** How many entities have been removed. */
  removed = 0;

  readonly #header: Omit<Header, 'type' | 'cells'>;
  readonly #polygonOf: (cell: string) => Polygon;
  readonly #geometries = new Map<string, CellGeometry>();
  /**
   * How many entities each source has placed. Ids end in this count, so a reused id is detected without storing all
   * ids.
   */
  readonly #placedCounts = new Map<string, number>();
  readonly #speeds: ReadonlyMap<string, number>;
  /** The forbidden moves, each as the names of two cells with a line break between. */
  readonly #backwardSteps: ReadonlySet<string>;
  /** The round of the latest delivery at each target with a dwell, by color and cell. */
  readonly #deliveredIn = new Map<string, number>();
  /** The entities of the previous frame, by id. */
  #previous: Map<string, FrameEntity>;
  #round = 0;
  #down: ReadonlySet<string> = new Set();
  #closed: ReadonlySet<string> = new Set();

  constructor(header: Omit<Header, 'type' | 'cells'>, polygonOf: (cell: string) => Polygon) {
    this.#header = header;
    this.#polygonOf = polygonOf;
    this.#speeds = new Map(header.zones?.flatMap(({ cells, speed }) => cells.map((cell) => [cell, speed])));
    this.#backwardSteps = new Set(header.oneWay?.map(([from, to]) => `${to}\n${from}`));
    this.#previous = new Map(header.initial.map((entity) => [entity.id, entity]));
    this.placed = header.initial.length;
    this.delivered = new Map(Object.keys(header.colors).map((color) => [color, 0]));
  }

  add(frame: Frame): void {
    this.#round = frame.round;
    this.#down = new Set(frame.down);
    this.#closed = new Set(frame.closed);
    this.#checkRemovals(frame);
    const current = new Map<string, FrameEntity>();
    const byCell = new Map<string, FrameEntity[]>();
    for (const entity of frame.entities) {
      const duplicate = current.get(entity.id);
      if (duplicate) this.#report(4, entity.cell, `${entity.id} is there twice; the other is on ${duplicate.cell}`);
      current.set(entity.id, entity);
      const others = byCell.get(entity.cell);
      if (others) others.push(entity);
      else byCell.set(entity.cell, [entity]);
    }

    const exits = new Map<string, string>();
    for (const [cell, entities] of byCell) {
      this.#checkPositions(cell, entities);
      this.#checkMotion(cell, entities, exits);
    }
    const deliveredIds = this.#checkDeliveries(frame, current, exits);
    for (const { id, cell } of this.#previous.values()) {
      if (!current.has(id) && !deliveredIds.has(id)) this.#report(4, cell, `${id} vanished`);
    }
    this.#previous = current;
  }

  /** Removed entities leave the previous frame, so one that is seen again counts as placed under a used id. */
  #checkRemovals({ removed = [] }: Frame): void {
    for (const { id, cell } of removed) {
      if (this.#previous.get(id)?.cell === cell) {
        this.#previous.delete(id);
        this.removed++;
      } else {
        this.#report(4, cell, `${id} was removed from a cell that did not hold it`);
      }
    }
  }

  #checkPositions(cell: string, entities: readonly FrameEntity[]): void {
    const { radius, gap } = this.#header;
    const geometry = this.#geometryOf(cell);
    entities.forEach((entity, index) => {
      if (!geometry.outline.every((edge) => depthBounds(entity, edge, geometry).max >= radius)) {
        this.#report(2, cell, `${entity.id} reaches over a side`);
      }
      for (const other of entities.slice(0, index)) {
        const separation = distance(entity, other);
        if (separation < 2 * radius + gap - geometry.tolerance) {
          this.#report(1, cell, `${other.id} and ${entity.id} are ${separation.toPrecision(4)} apart`);
        }
        if (entity.color !== other.color) this.#report(3, cell, `${other.id} and ${entity.id} differ in color`);
      }
    });
  }

  #checkMotion(cell: string, entities: readonly FrameEntity[], exits: Map<string, string>): void {
    const { speed, tolerance } = this.#geometryOf(cell);
    let commonStep: { x: number; y: number } | undefined;
    for (const entity of entities) {
      const old = this.#previous.get(entity.id);
      if (!old) {
        this.#checkPlacement(entity);
        continue;
      }
      if (old.color !== entity.color) this.#report(4, cell, `${entity.id} changed its color`);
      if (old.cell !== cell) {
        this.#checkCrossing(old, cell, entity, exits);
        continue;
      }
      const step = { x: entity.x - old.x, y: entity.y - old.y };
      const length = distance(entity, old);
      commonStep ??= step;
      if (distance(step, commonStep) > tolerance) this.#report(3, cell, `${entity.id} did not move with the others`);
      if (length > speed + tolerance) this.#report(3, cell, `${entity.id} moved ${length.toPrecision(4)}`);
      if (length > 0 && this.#down.has(cell)) this.#report(5, cell, `${entity.id} moved on a dead cell`);
    }
  }

  #checkPlacement({ id, color, cell }: FrameEntity): void {
    this.placed++;
    if (this.#down.has(cell)) this.#report(5, cell, `${id} appeared on a dead cell`);
    if (this.#closed.has(cell)) this.#report(5, cell, `${id} appeared on a closed cell`);
    if (!this.#header.colors[color]?.sources.includes(cell)) {
      this.#report(4, cell, `${id} appeared, and not on a source of its color`);
      return;
    }
    const source = `${color}.${cell}`;
    const count = (this.#placedCounts.get(source) ?? 0) + 1;
    if (id === `${source}.${count}`) this.#placedCounts.set(source, count);
    else this.#report(4, cell, `${id} appeared where ${source}.${count} was next`);
  }

  /** `arrived` is null for a delivery. `exits` maps each cell to the cell that its entities entered in this round. */
  #checkCrossing(old: FrameEntity, to: string, arrived: FrameEntity | null, exits: Map<string, string>): void {
    const { radius } = this.#header;
    if (this.#down.has(old.cell)) this.#report(5, old.cell, `${old.id} left a dead cell`);
    if (this.#down.has(to)) this.#report(5, to, `${old.id} entered a dead cell`);
    if (this.#closed.has(to)) this.#report(5, to, `${old.id} entered a closed cell`);
    if (this.#backwardSteps.has(`${old.cell}\n${to}`))
      this.#report(5, to, `${old.id} came the wrong way from ${old.cell}`);
    if ((exits.get(old.cell) ?? to) !== to) this.#report(3, old.cell, 'entities left by two sides at once');
    exits.set(old.cell, to);

    const [sender, receiver] = [this.#geometryOf(old.cell), this.#geometryOf(to)];
    if (!sender.sides.has(to)) sender.sides.set(to, commonSide(sender.outline, receiver.outline));
    const side = sender.sides.get(to);
    if (!side || old.cell === to) this.#report(3, old.cell, `${old.id} jumped to ${to}, which is no neighbor`);
    else if (depthBounds(old, side[0], sender).min > radius + sender.speed)
      this.#report(3, old.cell, `${old.id} left from afar`);
    else if (arrived && depthBounds(arrived, side[1], receiver).min > radius)
      this.#report(3, to, `${old.id} landed too deep`);
  }

  /** Returns the ids of the entities that were delivered. */
  #checkDeliveries(frame: Frame, current: ReadonlyMap<string, FrameEntity>, exits: Map<string, string>): Set<string> {
    const deliveredIds = new Set<string>();
    for (const { id, cell } of frame.delivered) {
      const old = this.#previous.get(id);
      if (!old || deliveredIds.has(id)) {
        this.#report(4, cell, `${id} was delivered, but was not on the floor`);
        continue;
      }
      deliveredIds.add(id);
      this.delivered.set(old.color, (this.delivered.get(old.color) ?? 0) + 1);
      if (current.has(id)) this.#report(4, cell, `${id} was delivered, and is still on the floor`);
      if (!this.#header.colors[old.color]?.targets.includes(cell)) {
        this.#report(4, cell, `${id} was delivered, and not to a target of its color`);
      }
      this.#checkDwell(old, cell);
      this.#checkCrossing(old, cell, null, exits);
    }
    return deliveredIds;
  }

  #checkDwell({ id, color }: FrameEntity, cell: string): void {
    const dwell = this.#header.colors[color]?.dwell;
    if (!dwell) return;
    const target = `${color}.${cell}`;
    const latest = this.#deliveredIn.get(target) ?? -Infinity;
    if (this.#round <= latest + dwell)
      this.#report(5, cell, `${id} was delivered during the dwell after round ${latest}`);
    this.#deliveredIn.set(target, this.#round);
  }

  #geometryOf(cell: string): CellGeometry {
    let geometry = this.#geometries.get(cell);
    if (!geometry) {
      const outline = outlineOf(this.#polygonOf(cell));
      const roundingError = RELATIVE_ROUNDING_ERROR * maxCoordinate(outline);
      const speed = this.#speeds.get(cell) ?? this.#header.speed;
      const tolerance = Math.min(SLACK.length, SLACK.ofStep * speed) + roundingError;
      this.#geometries.set(cell, (geometry = { outline, speed, roundingError, tolerance, sides: new Map() }));
    }
    return geometry;
  }

  #report(invariant: Invariant, cell: string, message: string): void {
    if (this.violations.filter((known) => known.invariant === invariant).length >= MAX_VIOLATIONS_PER_INVARIANT) return;
    this.violations.push({ invariant, round: this.#round, cell, message });
  }
}
