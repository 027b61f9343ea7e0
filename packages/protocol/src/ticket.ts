/** Tickets put all entities in one total order. Any cell can compare two tickets without sending a message. */
import { uint } from '@cellflow/base';
import * as z from 'zod';
import { colorName } from './display-names.ts';
import { color } from './fields.ts';
import type { Names } from './policy.ts';

export const ticketSchema = z.object({
  round: uint.describe(
    'A ticket with a lower round is older. Under `platoon`, its entities may move from this round on',
  ),
  origin: uint.describe('The id of the cell that issued the ticket. If rounds are equal, the lower id is older'),
  color,
});
export type Ticket = z.infer<typeof ticketSchema>;

/** A comparator that is negative if `a` is older. Null counts as younger than every ticket. */
export function byAge(a: Ticket | null, b: Ticket | null): number {
  if (a === b) return 0;
  if (a === null) return 1;
  if (b === null) return -1;
  return a.round - b.round || a.origin - b.origin || a.color - b.color;
}

export const isOlder = (a: Ticket | null, b: Ticket | null): boolean => byAge(a, b) < 0;
export const isSame = (a: Ticket | null, b: Ticket | null): boolean => byAge(a, b) === 0;

/** The older of two tickets. If they are equal it returns `a`, so that an unchanged ticket stays the same object. */
export function older<Second extends Ticket | null>(a: Ticket | null, b: Second): Ticket | Second {
  return a === null || isOlder(b, a) ? b : a;
}

/** For example, "blue (ticket 41 of 0-3)". */
export function describeTicket({ round, origin, color }: Ticket, names: Names): string {
  return `${colorName(names, color)} (ticket ${round} of ${names.cell(origin)})`;
}

/** The entities that took a ticket or a turn, by the cell where they took it. For example, "blue from 0-3". */
export function describeHolder({ origin, color }: Ticket, names: Names): string {
  return `${colorName(names, color)} from ${names.cell(origin)}`;
}
