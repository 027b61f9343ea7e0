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
import { CellGeometry } from './cell-geometry.ts';
import type { Frame, FrameEntity, Header, Polygon } from './frame.ts';
import { distance } from './outline.ts';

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

/** A violation tends to repeat in every later frame, so only the first few are kept. */
const MAX_VIOLATIONS_PER_INVARIANT = 20;

/** An entity in the latest frame that listed it. */
interface Sighting {
  /** Counts the frames that have been added. */
  readonly frame: number;
  readonly entity: FrameEntity;
  /** The same entity in the frame before. Null if it is new. */
  readonly before: FrameEntity | null;
  /** The entity that was listed before it on its cell. */
  readonly nextOnCell: Sighting | null;
}

interface CheckedCell {
  readonly geometry: CellGeometry;
  /** The entity that was listed last on the cell. It is out of date if its `frame` is. */
  latest: Sighting | null;
  /** The cell that its entities last entered, and in which frame. */
  exit: { readonly frame: number; readonly to: string } | null;
}

/** The length of the difference between the step from `a` to `b` and the step from `c` to `d`. */
function stepMismatch(a: FrameEntity, b: FrameEntity, c: FrameEntity, d: FrameEntity): number {
  return distance({ x: b.x - a.x, y: b.y - a.y }, { x: d.x - c.x, y: d.y - c.y });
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
  readonly #cells = new Map<string, CheckedCell>();
  /**
   * How many entities each source has placed. Ids end in this count, so a reused id is detected without storing all
   * ids.
   */
  readonly #placedCounts = new Map<string, number>();
  readonly #speeds: ReadonlyMap<string, number>;
  /** For each cell, the neighbors that nothing may move to from it. */
  readonly #backwardSteps = new Map<string, Set<string>>();
  /** The round of the latest delivery at each target with a dwell, by color and cell. */
  readonly #deliveredIn = new Map<string, number>();
  /** The entities on the floor, by id. The map is kept from frame to frame, because building it costs more than the checks. */
  readonly #sightings = new Map<string, Sighting>();
  #frame = 0;
  #round = 0;
  #down: ReadonlySet<string> = new Set();
  #closed: ReadonlySet<string> = new Set();

  constructor(header: Omit<Header, 'type' | 'cells'>, polygonOf: (cell: string) => Polygon) {
    this.#header = header;
    this.#polygonOf = polygonOf;
    this.#speeds = new Map(header.zones?.flatMap(({ cells, speed }) => cells.map((cell) => [cell, speed])));
    for (const [from, to] of header.oneWay ?? [])
      this.#backwardSteps.set(to, (this.#backwardSteps.get(to) ?? new Set<string>()).add(from));
    for (const entity of header.initial)
      this.#sightings.set(entity.id, { frame: 0, entity, before: null, nextOnCell: null });
    this.placed = header.initial.length;
    this.delivered = new Map(Object.keys(header.colors).map((color) => [color, 0]));
  }

  add(frame: Frame): void {
    this.#frame++;
    this.#round = frame.round;
    this.#down = new Set(frame.down);
    this.#closed = new Set(frame.closed);
    this.#checkRemovals(frame);
    let distinct = 0;
    for (const entity of frame.entities) {
      const cell = this.#cellNamed(entity.cell);
      const earlier = this.#sightings.get(entity.id);
      if (earlier?.frame !== this.#frame) distinct++;
      else this.#report(4, entity.cell, `${entity.id} is there twice; the other is on ${earlier.entity.cell}`);
      const nextOnCell = cell.latest?.frame === this.#frame ? cell.latest : null;
      const sighting = { frame: this.#frame, entity, before: this.#inPreviousFrame(earlier), nextOnCell };
      this.#sightings.set(entity.id, (cell.latest = sighting));
      this.#checkPosition(cell.geometry, sighting);
      this.#checkMotion(cell.geometry, sighting);
    }
    this.#checkDeliveries(frame);
    if (this.#sightings.size > distinct) this.#reportVanished();
  }

  #inPreviousFrame(sighting: Sighting | undefined): FrameEntity | null {
    if (!sighting) return null;
    return sighting.frame === this.#frame ? sighting.before : sighting.entity;
  }

  /** Removed entities are forgotten, so one that is seen again counts as placed under a used id. */
  #checkRemovals({ removed = [] }: Frame): void {
    for (const { id, cell } of removed) {
      if (this.#sightings.get(id)?.entity.cell === cell) {
        this.#sightings.delete(id);
        this.removed++;
      } else {
        this.#report(4, cell, `${id} was removed from a cell that did not hold it`);
      }
    }
  }

  #checkPosition(geometry: CellGeometry, { entity, nextOnCell }: Sighting): void {
    const { radius, gap } = this.#header;
    const { id, cell } = entity;
    if (!geometry.containsDisc(entity, radius)) this.#report(2, cell, `${id} reaches over a side`);
    for (let other = nextOnCell; other; other = other.nextOnCell) {
      const separation = distance(entity, other.entity);
      if (separation < 2 * radius + gap - geometry.tolerance) {
        this.#report(1, cell, `${other.entity.id} and ${id} are ${separation.toPrecision(4)} apart`);
      }
      if (entity.color !== other.entity.color) this.#report(3, cell, `${other.entity.id} and ${id} differ in color`);
    }
  }

  #checkMotion({ speed, tolerance }: CellGeometry, { entity, before, nextOnCell }: Sighting): void {
    const { id, cell } = entity;
    if (!before) {
      this.#checkPlacement(entity);
      return;
    }
    if (before.color !== entity.color) this.#report(4, cell, `${id} changed its color`);
    if (before.cell !== cell) {
      this.#checkCrossing(before, cell, entity);
      return;
    }
    let mismatch = 0;
    // The last in this list is the first that stayed on the cell. Every other is compared with it.
    for (let other = nextOnCell; other; other = other.nextOnCell) {
      if (other.before?.cell === cell) mismatch = stepMismatch(before, entity, other.before, other.entity);
    }
    const length = distance(entity, before);
    if (mismatch > tolerance) this.#report(3, cell, `${id} did not move with the others`);
    if (length > speed + tolerance) this.#report(3, cell, `${id} moved ${length.toPrecision(4)}`);
    if (length > 0 && this.#down.has(cell)) this.#report(5, cell, `${id} moved on a dead cell`);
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

  /** `arrived` is null for a delivery. */
  #checkCrossing(old: FrameEntity, to: string, arrived: FrameEntity | null): void {
    const { radius } = this.#header;
    if (this.#down.has(old.cell)) this.#report(5, old.cell, `${old.id} left a dead cell`);
    if (this.#down.has(to)) this.#report(5, to, `${old.id} entered a dead cell`);
    if (this.#closed.has(to)) this.#report(5, to, `${old.id} entered a closed cell`);
    if (this.#backwardSteps.get(old.cell)?.has(to))
      this.#report(5, to, `${old.id} came the wrong way from ${old.cell}`);
    const from = this.#cellNamed(old.cell);
    if (from.exit?.frame === this.#frame && from.exit.to !== to)
      this.#report(3, old.cell, 'entities left by two sides at once');
    from.exit = { frame: this.#frame, to };

    const sender = from.geometry;
    const receiver = this.#cellNamed(to).geometry;
    const side = sender.sideWith(receiver);
    if (!side || old.cell === to) this.#report(3, old.cell, `${old.id} jumped to ${to}, which is no neighbor`);
    else if (sender.isDeeperThan(old, side[0], radius + sender.speed))
      this.#report(3, old.cell, `${old.id} left from afar`);
    else if (arrived && receiver.isDeeperThan(arrived, side[1], radius))
      this.#report(3, to, `${old.id} landed too deep`);
  }

  #checkDeliveries({ delivered }: Frame): void {
    const deliveredIds = new Set<string>();
    for (const { id, cell } of delivered) {
      const sighting = this.#sightings.get(id);
      const old = this.#inPreviousFrame(sighting);
      if (!old || deliveredIds.has(id)) {
        this.#report(4, cell, `${id} was delivered, but was not on the floor`);
        continue;
      }
      deliveredIds.add(id);
      this.delivered.set(old.color, (this.delivered.get(old.color) ?? 0) + 1);
      if (sighting?.frame !== this.#frame) this.#sightings.delete(id);
      else this.#report(4, cell, `${id} was delivered, and is still on the floor`);
      if (!this.#header.colors[old.color]?.targets.includes(cell)) {
        this.#report(4, cell, `${id} was delivered, and not to a target of its color`);
      }
      this.#checkDwell(old, cell);
      this.#checkCrossing(old, cell, null);
    }
  }

  #reportVanished(): void {
    for (const [id, { frame, entity }] of this.#sightings) {
      if (frame === this.#frame) continue;
      this.#report(4, entity.cell, `${id} vanished`);
      this.#sightings.delete(id);
    }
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

  #cellNamed(name: string): CheckedCell {
    let cell = this.#cells.get(name);
    if (!cell) {
      const geometry = new CellGeometry(this.#polygonOf(name), this.#speeds.get(name) ?? this.#header.speed);
      this.#cells.set(name, (cell = { geometry, latest: null, exit: null }));
    }
    return cell;
  }

  #report(invariant: Invariant, cell: string, message: string): void {
    if (this.violations.filter((known) => known.invariant === invariant).length >= MAX_VIOLATIONS_PER_INVARIANT) return;
    this.violations.push({ invariant, round: this.#round, cell, message });
  }
}
