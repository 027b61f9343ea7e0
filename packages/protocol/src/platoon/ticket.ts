/** Tickets put all platoons in one order, which every cell can tell without asking anyone. */
import { uint } from '@cellflow/base';
import * as z from 'zod';
import { color } from '../fields.ts';

export const ticketSchema = z.object({
  round: uint.describe('The round from which the platoon may move. The earlier ticket is the older'),
  origin: uint.describe('The id of the cell that issued it, which breaks ties'),
  color,
});
export type Ticket = z.infer<typeof ticketSchema>;

/** Negative if `a` is the older. Having no ticket is younger than having any. */
export function byAge(a: Ticket | null, b: Ticket | null): number {
  if (a === b) return 0;
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return a.round - b.round || a.origin - b.origin || a.color - b.color;
}

export const isOlder = (a: Ticket | null, b: Ticket | null): boolean => byAge(a, b) < 0;
export const isSame = (a: Ticket | null, b: Ticket | null): boolean => byAge(a, b) === 0;

/** The first of the two if they are the same, so that what did not change keeps its identity. */
export function older<Second extends Ticket | null>(a: Ticket | null, b: Second): Ticket | Second {
  return a === null || isOlder(b, a) ? b : a;
}
