/** The paper's Signal: in each round a cell lets at most one neighbor move toward it, or one of its sources place. */
import { assert, at } from '@cellflow/base';
import { depth, type Side, TOLERANCE } from '@cellflow/geometry';
import type { Cargo } from '../cargo.ts';
import { type Cell, type Color, mayEnterBy, type Port, type SharedConfig, sideAt } from '../cell.ts';
import type { EntryRequest } from './lock.ts';
import type { Refusal } from './messages.ts';

/**
 * Identifies a neighbor or a source that can hold the token. A neighbor's slot is its port, and a source's slot is the
 * number of neighbors plus the source's index.
 */
export type TokenSlot = number;

export interface TokenRequest extends EntryRequest {
  readonly slot: TokenSlot;
}

export function allSlots({ neighbors, sources }: Cell): TokenSlot[] {
  return Array.from({ length: neighbors.length + sources.length }, (_, slot) => slot);
}

/**
 * Gives the token to the eligible request that was served least recently. A request is eligible if the lock allows it.
 *
 * If that request cannot be granted safely yet, it stays at the front of the queue, so nothing else enters and the cell
 * empties for it. A request that stops being eligible loses the token but keeps its position in the queue. With a plain
 * rotation, the token could reach it only during other colors' turns, and it would starve.
 */
export function chooseTokenHolder(queue: readonly TokenSlot[], eligible: readonly TokenRequest[]): TokenRequest | null {
  if (eligible.length === 0) return null;
  const holder = eligible.reduce((a, b) => (queue.indexOf(a.slot) < queue.indexOf(b.slot) ? a : b));
  // A slot that was missing would have index -1 and win, so checking the winner covers every eligible request.
  assert(queue.includes(holder.slot), 'the token queue holds every slot');
  return holder;
}

/** Moves the slot to the back of the queue. */
export function markServed(queue: readonly TokenSlot[], slot: TokenSlot): readonly TokenSlot[] {
  return at(queue, queue.length - 1) === slot ? queue : [...queue.filter((other) => other !== slot), slot];
}

/** Whether a cell that holds this cargo has room for more of its color, wherever they cross the side. */
export function hasRoomFrom(
  side: Side,
  cargo: Cargo,
  { mode, entities }: Pick<SharedConfig, 'mode' | 'entities'>,
): boolean {
  // An arriving entity lands one radius inside the side, and its center must be 2 * radius + gap from any other center.
  // This cell's own move in the same round never brings an entity nearer to that side.
  const clearance = 3 * entities.radius + entities.gap + TOLERANCE;
  return mode !== 'single' && !cargo.entities.some((entity) => depth(entity, side) <= clearance);
}

/**
 * Why it would be unsafe to let entities of the color enter from the port, or null if it is safe. It reads no control
 * variable, so safety holds even after a scramble.
 */
export function safetyRefusal(cell: Cell, cargo: Cargo, port: Port, color: Color): Refusal | null {
  if (cell.closed) return { cause: 'service', color: null };
  if (!mayEnterBy(cell, port)) return { cause: 'one-way', color: null };
  if (cargo.color === null) return null;
  if (cargo.color !== color) return { cause: 'color', color: cargo.color };
  return hasRoomFrom(sideAt(cell, port), cargo, cell.config) ? null : { cause: 'room', color: null };
}
