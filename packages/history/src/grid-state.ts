import { at } from '@cellflow/base';
import { type CellId, hopsTo, UNREACHABLE } from '@cellflow/geometry';
import type { Scenario } from '@cellflow/scenario';
import * as z from 'zod';
import { ExternalItems, itemsSnapshotSchema } from './external-items.ts';
import { jamRounds } from './jam.ts';
import { type Cargo, cargoSchema, NO_CARGO, type RoundRecord } from './record.ts';

export const gridSnapshotSchema = z.object({
  round: z.int(),
  progressAt: z.int(),
  down: z.array(z.int()),
  cargo: z.array(z.tuple([z.int(), cargoSchema])),
  delivered: z.int(),
  items: itemsSnapshotSchema,
});
export type GridSnapshot = z.infer<typeof gridSnapshotSchema>;

/** When a run stops. */
export interface StopCondition {
  /** Null to run until stopped from outside. */
  readonly rounds: number | null;
  /** After `rounds`, place nothing and go on until all that can arrive has arrived. */
  readonly drain: boolean;
}

export function isDraining({ rounds, drain }: StopCondition, round: number): boolean {
  return drain && rounds !== null && round > rounds;
}

/** Each cell's cargo at round 0, for the cells that have any or are sources. */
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

/** Where everything is after the records so far. It keeps books, and knows no rule of the traffic. */
export class GridState {
  readonly scenario: Scenario;
  readonly items: ExternalItems;
  readonly #jamRounds: number;
  readonly #cargo: Map<CellId, Cargo>;
  readonly #down: Set<CellId>;
  /** By color; valid for the present `down`. */
  readonly #hops = new Map<number, Int32Array>();
  #round: number;
  #progressAt: number;
  #delivered: number;

  constructor(scenario: Scenario, snapshot?: GridSnapshot) {
    this.scenario = scenario;
    this.items = new ExternalItems(scenario, snapshot?.items);
    this.#delivered = snapshot?.delivered ?? 0;
    this.#jamRounds = jamRounds(scenario);
    this.#cargo = snapshot ? new Map(snapshot.cargo) : initialCargo(scenario);
    this.#down = new Set(snapshot?.down);
    this.#round = snapshot?.round ?? 0;
    this.#progressAt = snapshot?.progressAt ?? 0;
  }

  /** The latest round applied. */
  get round(): number {
    return this.#round;
  }

  /** Of all colors together. */
  get delivered(): number {
    return this.#delivered;
  }

  get onGrid(): number {
    let count = 0;
    for (const { entities } of this.#cargo.values()) count += entities.length;
    return count;
  }

  get down(): ReadonlySet<CellId> {
    return this.#down;
  }

  /** Whether some entity has had a live route for the scenario's `jamRounds` with no delivery and no fault. */
  get jammed(): boolean {
    return this.#round - this.#progressAt >= this.#jamRounds;
  }

  cargoOf(cell: CellId): Cargo {
    return this.#cargo.get(cell) ?? NO_CARGO;
  }

  /** The cells that hold entities, by rising id. */
  occupied(): CellId[] {
    const cells = [];
    for (const [cell, { color }] of this.#cargo) if (color !== null) cells.push(cell);
    return cells.sort((a, b) => a - b);
  }

  /** Each cell's hops to the color's nearest live target. */
  hops(color: number): Int32Array {
    let hops = this.#hops.get(color);
    if (!hops) {
      hops = hopsTo(this.scenario.floor, at(this.scenario.colors, color).targets, this.#down);
      this.#hops.set(color, hops);
    }
    return hops;
  }

  /** Whether the cell holds entities that have a live route. */
  hasRoute(cell: CellId): boolean {
    const { color } = this.cargoOf(cell);
    return color !== null && this.hops(color)[cell] !== UNREACHABLE;
  }

  apply({ round, events, changes }: RoundRecord): void {
    if (round !== this.#round + 1) throw new RangeError(`Round ${round} cannot follow round ${this.#round}.`);
    this.#round = round;
    for (const cell of events.fail) this.#down.add(cell);
    for (const cell of events.recover) this.#down.delete(cell);
    const rewired = events.fail.length + events.recover.length > 0;
    if (rewired) this.#hops.clear();

    this.items.apply(round, events.feed ?? [], changes, (cell) => this.cargoOf(cell));
    const deliveredBefore = this.#delivered;
    for (const { cell, cargo, delivered } of changes) {
      this.#delivered += delivered.length;
      if (cargo.color === null && cargo.placed.length === 0) this.#cargo.delete(cell);
      else this.#cargo.set(cell, cargo);
    }
    const delivered = this.#delivered > deliveredBefore;
    if (rewired || events.scramble.length > 0 || delivered || !this.#anyRouted()) this.#progressAt = round;
  }

  /** It depends on the history alone, so a live run and its simulation stop at the same round. */
  reached({ rounds, drain }: StopCondition): boolean {
    if (rounds === null || this.#round < rounds) return false;
    return !drain || this.jammed || !this.#anyRouted();
  }

  snapshot(): GridSnapshot {
    return {
      round: this.#round,
      progressAt: this.#progressAt,
      down: [...this.#down],
      cargo: [...this.#cargo],
      delivered: this.#delivered,
      items: this.items.snapshot(),
    };
  }

  #anyRouted(): boolean {
    for (const cell of this.#cargo.keys()) if (this.hasRoute(cell)) return true;
    return false;
  }
}
