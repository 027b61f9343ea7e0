/** Outside items: which wait at a source, which entity carries each, and which have been seen lately. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Scenario } from '@cellflow/scenario';
import * as z from 'zod';
import { type Cargo, type Change, type Item, itemSchema } from './record.ts';

/** An id is known for as long as its item is under way, and until this many later items have been accepted. */
export const ITEM_WINDOW = 10_000;

export const deliverySchema = z.object({
  number: z.int().describe('Counts the deliveries of the run, from 1, with no gaps. Drop a repeat by it'),
  id: z.string().describe("The caller's id for the item"),
  color: z.string(),
  payload: z.string(),
  entity: z.string().describe('The entity that carried it, as frames and traces name it'),
  cell: z.string().describe('The target that it reached'),
  round: z.int(),
});
export type Delivery = z.infer<typeof deliverySchema>;

export const itemsSnapshotSchema = z.object({
  waiting: z.array(itemSchema),
  aboard: z.array(z.tuple([z.string(), itemSchema])),
  recent: z.array(z.string()),
  fed: z.array(z.tuple([z.int(), z.array(z.int())])),
  deliveries: z.int(),
});
type ItemsSnapshot = z.infer<typeof itemsSnapshotSchema>;

/** The colors whose source a cell is, in the order of its `placed`. */
export function sourceColors({ colors }: Scenario, cell: CellId): number[] {
  return [...colors.keys()].filter((color) => at(colors, color).sources.includes(cell));
}

/** A source cell's counts of outside items, after some more. */
export function countAcceptedItems(
  scenario: Scenario,
  cell: CellId,
  before: readonly number[],
  items: readonly Item[],
): number[] {
  const more = (color: number): number => items.filter((item) => item.cell === cell && item.color === color).length;
  return sourceColors(scenario, cell).map((color, source) => (before[source] ?? 0) + more(color));
}

/** Cells know only how many items they have been given. A source's next entity always carries its oldest waiting item. */
export class ExternalItems {
  readonly #scenario: Scenario;
  readonly #waiting: Item[];
  /** By entity id. */
  readonly #aboard: Map<string, Item>;
  /** In the order of acceptance. */
  readonly #recent: Set<string>;
  readonly #underWay: Set<string>;
  readonly #fed: Map<CellId, number[]>;
  #deliveries: number;
  #latest: Delivery[] = [];

  constructor(scenario: Scenario, snapshot?: ItemsSnapshot) {
    this.#scenario = scenario;
    this.#waiting = [...(snapshot?.waiting ?? [])];
    this.#aboard = new Map(snapshot?.aboard);
    this.#recent = new Set(snapshot?.recent);
    this.#underWay = new Set([...this.#waiting, ...this.#aboard.values()].map(({ id }) => id));
    this.#fed = new Map(snapshot?.fed);
    this.#deliveries = snapshot?.deliveries ?? 0;
  }

  /** Accepted, and not yet placed; oldest first. */
  get waiting(): readonly Item[] {
    return this.#waiting;
  }

  /** The items delivered in the latest round. */
  get latest(): readonly Delivery[] {
    return this.#latest;
  }

  knows(id: string): boolean {
    return this.#recent.has(id) || this.#underWay.has(id);
  }

  /** How many items each of the cell's sources has ever been given; empty if none has. */
  acceptedCountsAt(cell: CellId): readonly number[] {
    return this.#fed.get(cell) ?? [];
  }

  /** `cargoOf` tells what a cell held before the round. */
  apply(round: number, feed: readonly Item[], changes: readonly Change[], cargoOf: (cell: CellId) => Cargo): void {
    for (const cell of new Set(feed.map((item) => item.cell)))
      this.#fed.set(cell, countAcceptedItems(this.#scenario, cell, this.acceptedCountsAt(cell), feed));
    for (const item of feed) {
      this.#waiting.push(item);
      this.#underWay.add(item.id);
      this.#recent.add(item.id);
    }
    for (const id of this.#recent) {
      if (this.#recent.size <= ITEM_WINDOW) break;
      this.#recent.delete(id);
    }
    this.#latest = [];
    if (this.#underWay.size === 0) return;
    for (const { cell, cargo, delivered } of changes) {
      if (this.#fed.has(cell)) this.#load(cell, cargoOf(cell).placed, cargo.placed);
      for (const entity of delivered) this.#unload(entity, cell, round);
    }
  }

  snapshot(): ItemsSnapshot {
    return {
      waiting: [...this.#waiting],
      aboard: [...this.#aboard],
      recent: [...this.#recent],
      fed: [...this.#fed],
      deliveries: this.#deliveries,
    };
  }

  #load(cell: CellId, before: readonly number[], after: readonly number[]): void {
    const { colors, floor } = this.#scenario;
    sourceColors(this.#scenario, cell).forEach((color, source) => {
      if (before[source] === after[source]) return;
      const index = this.#waiting.findIndex((item) => item.cell === cell && item.color === color);
      const entity = `${at(colors, color).name}.${at(floor.cells, cell).name}.${at(after, source)}`;
      if (index >= 0) this.#aboard.set(entity, at(this.#waiting.splice(index, 1), 0));
    });
  }

  #unload(entity: string, target: CellId, round: number): void {
    const item = this.#aboard.get(entity);
    if (!item) return;
    const { id, payload } = item;
    const { colors, floor } = this.#scenario;
    this.#aboard.delete(entity);
    this.#underWay.delete(id);
    const [color, cell] = [at(colors, item.color).name, at(floor.cells, target).name];
    this.#latest.push({ number: ++this.#deliveries, id, color, payload, entity, cell, round });
  }
}
