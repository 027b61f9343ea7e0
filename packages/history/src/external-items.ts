import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Scenario } from '@cellflow/scenario';
import * as z from 'zod';
import { hashText } from './hash-text.ts';
import { type Cargo, type Item, itemSchema, type RemovedEntity, type RoundRecord } from './record.ts';
import { WaitingItems } from './waiting-items.ts';

/**
 * The deduplication window. An item's id is remembered until the item has been delivered or removed, and this many later
 * items have been accepted.
 */
export const ITEM_WINDOW = 10_000;

export const deliverySchema = z.object({
  number: z
    .int()
    .describe("The delivery's position in the run, counted from 1 with no gaps. Use it to discard duplicates"),
  id: z.string().describe("The caller's id for the item"),
  color: z.string(),
  payload: z.string(),
  entity: z.string().describe('The entity that carried it, as frames and traces name it'),
  cell: z.string().describe('The target that it reached'),
  round: z.int(),
});
export type Delivery = z.infer<typeof deliverySchema>;

export const removalSchema = deliverySchema.extend({
  number: z.int().describe("The removal's position among the run's removals, counted from 1 with no gaps"),
  cell: z.string().describe('The cell that was cleared'),
});
/** An item whose entity was taken off the floor, and will never be delivered. */
export type Removal = z.infer<typeof removalSchema>;

/** How an item's trip can end. Each outcome is numbered and published separately. */
export const OUTCOMES = ['deliveries', 'removals'] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** `ExternalItems` as a checkpoint stores it. The keys are part of the journal's format. */
export const itemsSnapshotSchema = z.object({
  /** The items that have been accepted but not placed, oldest first. */
  waiting: z.array(itemSchema),
  /** The items in transit, each with the id of the entity that carries it. */
  aboard: z.array(z.tuple([z.string(), itemSchema])),
  /** The ids in the deduplication window, oldest first. */
  recent: z.array(z.string()),
  /** The fingerprint of the item of each id in `recent`, where it is known. */
  fingerprints: z.array(z.int().nullable()).optional(),
  /** For each cell that has accepted items, the total for each of its sources. */
  fed: z.array(z.tuple([z.int(), z.array(z.int())])),
  /** How many items have been delivered. */
  deliveries: z.int(),
  /** How many items have been removed. */
  removals: z.int().optional(),
});
type ItemsSnapshot = z.infer<typeof itemsSnapshotSchema>;

/** A hash of all that an item holds besides its id. */
export function fingerprintOf({ color, cell, payload }: Item): number {
  return parseInt(hashText(`${color} ${cell} ${payload}`).slice(0, 12), 16);
}

/** The colors for which a cell is a source, in the same order as its cargo's `placed` counts. */
export function sourceColors({ colors }: Scenario, cell: CellId): number[] {
  return [...colors.keys()].filter((color) => at(colors, color).sources.includes(cell));
}

/** Adds newly accepted `items` to a cell's totals, which have one entry for each of the cell's sources. */
export function countAcceptedItems(
  scenario: Scenario,
  cell: CellId,
  before: readonly number[],
  items: readonly Item[],
): number[] {
  const added = (color: number): number => items.filter((item) => item.cell === cell && item.color === color).length;
  return sourceColors(scenario, cell).map((color, source) => (before[source] ?? 0) + added(color));
}

/**
 * Tracks external items from acceptance to delivery. Cells never see the items, only how many each source has accepted.
 * Items are matched to entities here: the next entity that a source places carries its oldest waiting item.
 */
export class ExternalItems {
  readonly #scenario: Scenario;
  readonly #waiting = new WaitingItems();
  /** By entity id. */
  readonly #inTransit: Map<string, Item>;
  /** The deduplication window, in order of acceptance: each id, with its item's fingerprint if that is known. */
  readonly #recent: Map<string, number | null>;
  /** The items that are waiting or in transit, by id. */
  readonly #undelivered: Map<string, Item>;
  readonly #acceptedCounts: Map<CellId, number[]>;
  readonly #counts: Record<Outcome, number>;
  #latest: Record<Outcome, Delivery[]> = { deliveries: [], removals: [] };

  constructor(scenario: Scenario, snapshot?: ItemsSnapshot) {
    this.#scenario = scenario;
    for (const item of snapshot?.waiting ?? []) this.#waiting.add(item);
    this.#inTransit = new Map(snapshot?.aboard);
    this.#recent = new Map(snapshot?.recent.map((id, index) => [id, snapshot.fingerprints?.[index] ?? null]));
    this.#undelivered = new Map(
      [...this.#waiting.toArray(), ...this.#inTransit.values()].map((item) => [item.id, item]),
    );
    this.#acceptedCounts = new Map(snapshot?.fed);
    this.#counts = { deliveries: snapshot?.deliveries ?? 0, removals: snapshot?.removals ?? 0 };
  }

  get waiting(): Omit<WaitingItems, 'add' | 'take'> {
    return this.#waiting;
  }

  /** The items that were delivered, or removed, in the latest round. */
  latest(outcome: Outcome): readonly Delivery[] {
    return this.#latest[outcome];
  }

  /** Whether an item with this id would be a duplicate. */
  isDuplicate(id: string): boolean {
    return this.#recent.has(id) || this.#undelivered.has(id);
  }

  /** Whether the item that was accepted under this item's id is known to have had another color, source or payload. */
  differs(item: Item): boolean {
    const undelivered = this.#undelivered.get(item.id);
    const accepted = undelivered ? fingerprintOf(undelivered) : (this.#recent.get(item.id) ?? null);
    return accepted !== null && accepted !== fingerprintOf(item);
  }

  /** How many items each of the cell's sources has accepted in the whole run. Empty if the cell has accepted none. */
  acceptedCountsAt(cell: CellId): readonly number[] {
    return this.#acceptedCounts.get(cell) ?? [];
  }

  /** Applies one round. `cargoOf` must return a cell's cargo as it was before that round. */
  apply(
    { round, events, changes }: RoundRecord,
    removed: readonly RemovedEntity[],
    cargoOf: (cell: CellId) => Cargo,
  ): void {
    const { feed: accepted = [] } = events;
    for (const cell of new Set(accepted.map((item) => item.cell)))
      this.#acceptedCounts.set(cell, countAcceptedItems(this.#scenario, cell, this.acceptedCountsAt(cell), accepted));
    for (const item of accepted) {
      this.#waiting.add(item);
      this.#undelivered.set(item.id, item);
      this.#recent.set(item.id, fingerprintOf(item));
    }
    for (const id of this.#recent.keys()) {
      if (this.#recent.size <= ITEM_WINDOW) break;
      this.#recent.delete(id);
    }
    this.#latest = { deliveries: [], removals: [] };
    if (this.#undelivered.size === 0) return;
    for (const { id, cell } of removed) this.#recordOutcome('removals', id, cell, round);
    for (const { cell, cargo, delivered } of changes) {
      if (this.#acceptedCounts.has(cell)) this.#assignToPlacedEntities(cell, cargoOf(cell).placed, cargo.placed);
      for (const entity of delivered) this.#recordOutcome('deliveries', entity, cell, round);
    }
  }

  snapshot(): ItemsSnapshot {
    return {
      waiting: this.#waiting.toArray(),
      aboard: [...this.#inTransit],
      recent: [...this.#recent.keys()],
      fingerprints: [...this.#recent.values()],
      fed: [...this.#acceptedCounts],
      ...this.#counts,
    };
  }

  /** Gives each entity that the cell has just placed the oldest item waiting at its source, if there is one. */
  #assignToPlacedEntities(cell: CellId, before: readonly number[], after: readonly number[]): void {
    const { colors, floor } = this.#scenario;
    sourceColors(this.#scenario, cell).forEach((color, source) => {
      if (before[source] === after[source]) return;
      const item = this.#waiting.take({ color, cell });
      const entity = `${at(colors, color).name}.${at(floor.cells, cell).name}.${at(after, source)}`;
      if (item) this.#inTransit.set(entity, item);
    });
  }

  /** Records what became of the item that the entity carries, if it carries one. */
  #recordOutcome(outcome: Outcome, entity: string, lastCell: CellId, round: number): void {
    const item = this.#inTransit.get(entity);
    if (!item) return;
    const { id, payload } = item;
    const { colors, floor } = this.#scenario;
    this.#inTransit.delete(entity);
    this.#undelivered.delete(id);
    const [color, cell] = [at(colors, item.color).name, at(floor.cells, lastCell).name];
    this.#latest[outcome].push({ number: ++this.#counts[outcome], id, color, payload, entity, cell, round });
  }
}
