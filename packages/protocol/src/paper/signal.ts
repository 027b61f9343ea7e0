/** Signal: which one neighbor may move toward this cell in this round, or which of its sources may place. */
import { at } from '@cellflow/base';
import { depth, TOLERANCE } from '@cellflow/geometry';
import type { Cargo } from '../cargo.ts';
import { type Cell, type Color, type Port, sideAt } from '../cell.ts';
import type { Request } from './lock.ts';
import type { Refusal } from './messages.ts';

/** A place in the queue for the token: a neighbor's port, or the number of neighbors plus a source's index. */
export type Slot = number;

export interface SlotRequest extends Request {
  readonly slot: Slot;
}

export function allSlots({ neighbors, sources }: Cell): Slot[] {
  return Array.from({ length: neighbors.length + sources.length }, (_, slot) => slot);
}

/**
 * The token goes to the eligible request that was served longest ago. One that is blocked stays first, so nobody else
 * gets in and the cell empties for it. One that is not eligible loses the token but keeps its place: with a plain
 * rotation, the turns of other colors could make the token skip it for ever.
 */
export function takeToken(queue: readonly Slot[], eligible: readonly SlotRequest[]): SlotRequest | null {
  if (eligible.length === 0) return null;
  return eligible.reduce((a, b) => (queue.indexOf(a.slot) < queue.indexOf(b.slot) ? a : b));
}

export function served(queue: readonly Slot[], slot: Slot): readonly Slot[] {
  return at(queue, queue.length - 1) === slot ? queue : [...queue.filter((other) => other !== slot), slot];
}

/** Why it would be unsafe to let entities of the color come from the port, or null if it is safe. */
export function safetyRefusal(cell: Cell, cargo: Cargo, port: Port, color: Color): Refusal | null {
  if (cargo.color === null) return null;
  if (cargo.color !== color) return { cause: 'color', color: cargo.color };
  // A newcomer lands l deep, and needs 2l + r_s more. No move of this cell brings an entity nearer to that side.
  const { radius, gap } = cell.config.entities;
  const side = sideAt(cell, port);
  const crowded =
    cell.config.mode === 'single' ||
    cargo.entities.some((entity) => depth(entity, side) <= 3 * radius + gap + TOLERANCE);
  return crowded ? { cause: 'room', color: null } : null;
}
