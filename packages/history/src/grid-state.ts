import { assert, at } from '@cellflow/base';
import { type CellId, hopsTo, UNREACHABLE } from '@cellflow/geometry';
import { type PolicyRevision, type Scenario, startingPolicy } from '@cellflow/scenario';
import { ExternalItems, sourceColors } from './external-items.ts';
import type { GridSnapshot } from './grid-snapshot.ts';
import { jamRounds } from './jam-threshold.ts';
import { type Cargo, disturbsCells, type Events, NO_CARGO, type RemovedEntity, type RoundRecord } from './record.ts';
import type { StopCondition } from './stop-condition.ts';

/** The entities on one cell, which all have the same color. */
export interface Occupants {
  readonly cell: CellId;
  readonly color: number;
  readonly entities: Cargo['entities'];
}

/** The cargo at round 0 of each cell that is a source or starts with entities. */
export function initialCargo({ colors, initial }: Scenario): Map<CellId, Cargo> {
  const cargo = new Map<CellId, Cargo>();
  for (const cell of colors.flatMap(({ sources }) => sources)) {
    cargo.set(cell, { ...NO_CARGO, placed: [...(cargo.get(cell)?.placed ?? []), 0] });
  }
  for (const { cell, color, id, x, y } of initial) {
    const { entities, placed } = cargo.get(cell) ?? NO_CARGO;
    cargo.set(cell, { color, entities: [...entities, { id, x, y }], placed });
  }
  return cargo;
}

/**
 * The state of the grid after the round records applied so far: each cell's cargo, the cells that are down or closed, the
 * policy in force and the external items. It only accumulates what the records say, and implements none of a policy's
 * rules.
 */
export class GridState {
  readonly scenario: Scenario;
  readonly items: ExternalItems;
  /** Has no entry for an empty cell, unless it is a source or a target with a dwell. */
  readonly #cargo: Map<CellId, Cargo>;
  /** The cells that hold entities, in the order in which they became occupied. */
  #occupied = new Set<CellId>();
  readonly #down: Set<CellId>;
  readonly #closed: Set<CellId>;
  /** For each cell that holds entities or is down, the latest round in which its cargo changed, or it failed or recovered. */
  readonly #changedIn: Map<CellId, number>;
  /** A cache by color, cleared whenever `#down` or `#closed` changes. Forks share the arrays, so they must not be modified. */
  #hops = new Map<number, Int32Array>();
  /** Computed on first use, because it visits every cell and `fork` must be cheap. */
  #jamRounds: number | null = null;
  #round: number;
  /** The latest round that had a delivery, a fault or an action, or in which no entity had a live route. */
  #progressAt: number;
  /** The latest round that had a fault or an action. */
  #disturbedIn: number;
  #delivered: number;
  #policy: PolicyRevision;
  #draining: boolean;
  #latestPlacingRound: number;
  #latestRemoved: readonly RemovedEntity[] = [];

  constructor(scenario: Scenario, snapshot?: GridSnapshot) {
    this.scenario = scenario;
    this.items = new ExternalItems(scenario, snapshot?.items);
    this.#delivered = snapshot?.delivered ?? 0;
    this.#cargo = snapshot ? new Map(snapshot.cargo) : initialCargo(scenario);
    for (const [cell, { color }] of this.#cargo) if (color !== null) this.#occupied.add(cell);
    this.#down = new Set(snapshot?.down);
    this.#closed = new Set(snapshot?.closed);
    this.#policy = snapshot?.policy ?? startingPolicy(scenario);
    this.#draining = snapshot?.draining ?? false;
    this.#round = snapshot?.round ?? 0;
    this.#latestPlacingRound = snapshot?.latestPlacingRound ?? this.#round;
    this.#changedIn = new Map(
      snapshot?.changedIn ?? [...this.#occupied, ...this.#down].map((cell) => [cell, this.#round]),
    );
    this.#progressAt = snapshot?.progressAt ?? 0;
    this.#disturbedIn = snapshot?.disturbedIn ?? this.#round;
  }

  /** An independent copy. It shares the `Cargo` objects, which are never modified in place. */
  fork(): GridState {
    const copy = new GridState(this.scenario, this.snapshot());
    copy.#occupied = new Set(this.#occupied);
    copy.#hops = new Map(this.#hops);
    return copy;
  }

  /** The latest round applied. */
  get round(): number {
    return this.#round;
  }

  /** How many entities have been delivered, of all colors. */
  get delivered(): number {
    return this.#delivered;
  }

  /** How many entities are on the grid. */
  get onGrid(): number {
    let count = 0;
    for (const { entities } of this.#cargo.values()) count += entities.length;
    return count;
  }

  get down(): ReadonlySet<CellId> {
    return this.#down;
  }

  get closed(): ReadonlySet<CellId> {
    return this.#closed;
  }

  /** The policy in force. */
  get policy(): PolicyRevision {
    return this.#policy;
  }

  /** Whether the latest round was part of a drain. */
  get draining(): boolean {
    return this.#draining;
  }

  /** The latest round that was not part of a drain. */
  get latestPlacingRound(): number {
    return this.#latestPlacingRound;
  }

  /** The entities that were removed just before the latest round. */
  get latestRemoved(): readonly RemovedEntity[] {
    return this.#latestRemoved;
  }

  /** For how many rounds a dead cell has been down, or the entities on a live cell have stood still. */
  unchangedRounds(cell: CellId): number {
    return this.#round - (this.#changedIn.get(cell) ?? this.#round);
  }

  /**
   * Whether the entities on the cell have stood still for `jamRounds` rounds, with no fault or action in that time. Any
   * of those may give the policy a new way to move them.
   */
  isStuck(cell: CellId): boolean {
    return Math.min(this.unchangedRounds(cell), this.#round - this.#disturbedIn) >= this.jamRounds;
  }

  get jamRounds(): number {
    return (this.#jamRounds ??= jamRounds(this.scenario));
  }

  /** Whether `jamRounds` rounds have passed with no delivery, fault or action, while some entity had a live route. */
  get jammed(): boolean {
    return this.#round - this.#progressAt >= this.jamRounds;
  }

  cargoOf(cell: CellId): Cargo {
    return this.#cargo.get(cell) ?? NO_CARGO;
  }

  /** How many entities the color's source on this cell has placed. */
  placedBy(cell: CellId, color: number): number {
    return at(this.cargoOf(cell).placed, sourceColors(this.scenario, cell).indexOf(color));
  }

  /** Whether the color's source on this cell still has entities to place. */
  hasMoreToPlace(cell: CellId, color: number): boolean {
    const { count } = at(this.scenario.colors, color);
    if (this.#draining || count === null) return !this.#draining;
    const accepted = this.items.acceptedCountsAt(cell)[sourceColors(this.scenario, cell).indexOf(color)] ?? 0;
    return this.placedBy(cell, color) < count + accepted;
  }

  /** The cells that hold entities, in ascending order of id. */
  occupied(): CellId[] {
    return [...this.#occupied].sort((a, b) => a - b);
  }

  /** The contents of each cell that holds entities, in the order in which the cells became occupied. */
  occupants(): Occupants[] {
    return Array.from(this.#occupied, (cell) => {
      const { color, entities } = this.cargoOf(cell);
      assert(color !== null, 'an occupied cell has a color');
      return { cell, color, entities };
    });
  }

  /** Each cell's distance in hops, over cells that are live and open, to the color's nearest such target. */
  hops(color: number): Int32Array {
    let hops = this.#hops.get(color);
    if (!hops) {
      hops = hopsTo(this.scenario.floor, at(this.scenario.colors, color).targets, this.#down, this.#closed);
      this.#hops.set(color, hops);
    }
    return hops;
  }

  /** Whether the cell holds entities that can reach one of their targets. */
  hasRoute(cell: CellId): boolean {
    const { color } = this.cargoOf(cell);
    return color !== null && this.hops(color)[cell] !== UNREACHABLE;
  }

  apply(record: RoundRecord): void {
    const { round, events, changes } = record;
    if (round !== this.#round + 1) throw new RangeError(`Round ${round} cannot follow round ${this.#round}.`);
    this.#round = round;
    this.#applyEvents(events);

    this.items.apply(record, this.#latestRemoved, (cell) => this.cargoOf(cell));
    const deliveredBefore = this.#delivered;
    for (const { cell, cargo, delivered } of changes) {
      this.#delivered += delivered.length;
      this.#setCargo(cell, cargo);
      this.#markChanged(cell);
    }
    const hadDelivery = this.#delivered > deliveredBefore;
    const isDisturbed = disturbsCells(events);
    if (isDisturbed) this.#disturbedIn = round;
    if (isDisturbed || hadDelivery || !this.#anyEntityHasRoute()) this.#progressAt = round;
  }

  /** Whether the run should stop. This depends only on the records, so a live run and its simulation stop together. */
  reached({ rounds, drain }: StopCondition): boolean {
    if (rounds === null || this.#round < rounds) return false;
    return !drain || this.jammed || !this.#anyEntityHasRoute();
  }

  snapshot(): GridSnapshot {
    return {
      round: this.#round,
      progressAt: this.#progressAt,
      down: [...this.#down],
      cargo: [...this.#cargo],
      delivered: this.#delivered,
      items: this.items.snapshot(),
      policy: this.#policy,
      closed: [...this.#closed],
      draining: this.#draining,
      changedIn: [...this.#changedIn],
      disturbedIn: this.#disturbedIn,
      latestPlacingRound: this.#latestPlacingRound,
    };
  }

  #applyEvents({ fail, recover, draining, policy, close = [], open = [], clear = [] }: Events): void {
    this.#draining = draining;
    if (!draining) this.#latestPlacingRound = this.#round;
    this.#policy = policy ?? this.#policy;
    for (const cell of fail) this.#down.add(cell);
    for (const cell of recover) this.#down.delete(cell);
    for (const cell of [...fail, ...recover]) this.#markChanged(cell);
    for (const cell of close) this.#closed.add(cell);
    for (const cell of open) this.#closed.delete(cell);
    if (fail.length + recover.length + close.length + open.length > 0) this.#hops.clear();

    this.#latestRemoved = clear.flatMap((cell) => this.cargoOf(cell).entities.map(({ id }) => ({ id, cell })));
    for (const cell of clear) {
      this.#setCargo(cell, { ...this.cargoOf(cell), color: null, entities: [] });
      if (!this.#down.has(cell)) this.#markChanged(cell);
    }
  }

  #setCargo(cell: CellId, cargo: Cargo): void {
    if (cargo.color === null && cargo.placed.length === 0 && !cargo.deliveredIn) this.#cargo.delete(cell);
    else this.#cargo.set(cell, cargo);
    if (cargo.color === null) this.#occupied.delete(cell);
    else this.#occupied.add(cell);
  }

  #markChanged(cell: CellId): void {
    if (this.#occupied.has(cell) || this.#down.has(cell)) this.#changedIn.set(cell, this.#round);
    else this.#changedIn.delete(cell);
  }

  #anyEntityHasRoute(): boolean {
    for (const cell of this.#occupied) if (this.hasRoute(cell)) return true;
    return false;
  }
}
