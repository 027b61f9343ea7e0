/** The `room` note, which carries a search for room between neighbors. */
import { uint } from '@cellflow/base';
import * as z from 'zod';
import type { Cargo } from '../cargo.ts';
import type { Cell, Port } from '../cell.ts';
import { closeUpDistance } from '../crossing/move-within-cell.ts';
import { color } from '../fields.ts';
import type { Names } from '../policy.ts';
import { describeTicket, ticketSchema } from '../ticket.ts';
import { escapePort, type RoomSearch } from './search.ts';

export const roomSchema = z
  .object({
    ticket: ticketSchema.describe('The ticket whose claim is being cleared'),
    reach: uint.describe('How many more hops the search may spread'),
    cost: uint.describe('The cost of the cheapest path from the sender to room. A lower bound, unless `found`'),
    found: z.boolean().describe('The path is known to end at room: a free cell, or one that can close up'),
    spare: z.boolean().describe('The sender is off the claim: `ticket` is not the oldest claim on it'),
    empty: z
      .literal(true)
      .optional()
      .describe('Only on a floor with one-way sides: present if the sender is empty and free of older claims'),
    packs: color
      .nullable()
      .describe("The sender's color, if it can close up to take in more of that color from the receiver"),
    push: z
      .enum(['on', 'pack'])
      .nullable()
      .describe(
        'The receiver is next on the path of entities that are making way. `on`: it must move its own entities on toward room. `pack`: it must close up',
      ),
  })
  .describe("The sender's state in a search for room, which entities start when they block an older platoon's claim.");
export type RoomNote = z.infer<typeof roomSchema>;

/** On the wire, "off the claim" is `spare`, and closing up is `packs` and `pack`. */
export function roomNote(cell: Cell, cargo: Cargo, search: RoomSearch | null, port: Port): RoomNote | null {
  if (search === null) return null;
  const { ticket, reach, cost, found, offClaim } = search;
  const canCloseUp = offClaim && closeUpDistance(cell, cargo, port) !== null;
  let push: RoomNote['push'] = null;
  if (escapePort(search) === port) push = search.exitClosesUp ? 'pack' : 'on';
  const empty = (cell.config.hasOneWay && cargo.color === null && search.role !== 'reserved') || undefined;
  return { ticket, reach, cost, found, spare: offClaim, empty, packs: canCloseUp ? cargo.color : null, push };
}

export function describeRoom({ ticket, cost, found, push }: RoomNote, names: Names): string {
  const ticketText = describeTicket(ticket, names);
  if (push !== null) return `${push === 'on' ? 'make way' : 'close up'} for ${ticketText}`;
  if (!found) return `seeking room to make way for ${ticketText}`;
  return `${cost === 0 ? 'room here' : `room at cost ${cost}`} to make way for ${ticketText}`;
}
