/** Dwell: after a delivery, a target takes no other entity of that color for some rounds. */
import * as z from 'zod';
import type { Cargo } from './cargo.ts';
import type { Cell, Color } from './cell.ts';

/** A field of every policy's `signal`. */
export const limit = z
  .literal([0, 1])
  .optional()
  .describe('Present at a target with `dwell`: how many entities may cross in this round');
export type Limit = z.infer<typeof limit>;

const dwellOf = (cell: Cell, color: Color): number => cell.dwell?.[cell.targets.indexOf(color)] ?? 0;

/**
 * How many entities of the color the cell takes in this round, or undefined for any number. It reads only the cargo, so a
 * dwell outlasts a crash or a scramble.
 */
export function deliveryLimit(cell: Cell, { deliveredIn }: Cargo, color: Color, round: number): Limit {
  const dwell = dwellOf(cell, color);
  if (dwell === 0) return undefined;
  const latest = deliveredIn?.[cell.targets.indexOf(color)] ?? 0;
  return latest > 0 && round <= latest + dwell ? 0 : 1;
}

/** The cargo after the color has been delivered in this round. */
export function afterDelivery(cell: Cell, cargo: Cargo, color: Color, round: number): Cargo {
  if (dwellOf(cell, color) === 0) return cargo;
  const deliveredIn = cell.targets.map((each, index) => (each === color ? round : (cargo.deliveredIn?.[index] ?? 0)));
  return { ...cargo, deliveredIn };
}

/** Describes a signal that refuses nothing. */
export function describeGo(limit: Limit): string {
  if (limit === undefined) return 'go';
  return limit === 0 ? 'come up to the side, and wait: busy with the previous delivery' : 'go, one only';
}
