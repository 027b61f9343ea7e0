/** The step messages by which entities cross to the next cell, under policies `platoon` and `weave`. */
import { list } from '@cellflow/base';
import * as z from 'zod';
import { limit } from '../dwell.ts';
import { color } from '../fields.ts';
import { transferSchema } from '../move.ts';
import { type Ticket, ticketSchema } from '../ticket.ts';

/** A field of the `state` note. */
export const asks = z
  .boolean()
  .describe("An entity can reach the receiver's side in the coming round, so an `offer` will follow");

export const offerSchema = z
  .object({
    color,
    ticket: ticketSchema.nullable().describe("The entities' own ticket; null if they are still waiting for a route"),
    pushedBy: ticketSchema.nullable().describe('The ticket that they are making way for, whose priority they borrow'),
    points: list(z.object({ x: z.number(), y: z.number() })).describe(
      'Where each entity would cross, as an offset from the middle of the inner side',
    ),
  })
  .describe('The entities that are ready to cross. Null if the sender set `asks` but has none ready after all.');
export type CrossingOffer = z.infer<typeof offerSchema>;

const refusalSchema = z.object({
  cause: z
    .enum(['claim', 'clearing', 'occupied', 'room', 'turn', 'service', 'one-way', 'dwell', 'loop'])
    .describe(
      '`claim`: an older ticket claims the cell. `clearing`: it is kept clear for entities that are making way. ' +
        '`occupied`: another platoon is on it. `room`: the entities do not fit. `turn`: others enter first. ' +
        '`service`: the cell is closed for service. `one-way`: nothing enters by that side. ' +
        '`dwell`: the target is busy with the previous delivery. `loop`: the traffic on a one-way loop goes first',
    ),
  color: color.nullable().describe('The color that the entities must wait for'),
  ticket: ticketSchema.nullable().describe('The ticket or the turn that the entities must wait for'),
});
export type Refusal = z.infer<typeof refusalSchema>;

export const waitFor = (cause: Refusal['cause'], ticket: Ticket): Refusal => ({ cause, color: ticket.color, ticket });

const signalSchema = z
  .object({
    refusal: refusalSchema.nullable().describe('Why the offer is refused; null if the entities may cross'),
    limit,
  })
  .describe('The answer to an offer.');
export type Signal = z.infer<typeof signalSchema>;

/** The steps of a round, for a policy whose offers have the given schema. */
export function crossingSteps(offer: z.ZodType<CrossingOffer>): Readonly<Record<string, z.ZodType>> {
  return { offer: offer.nullable(), signal: signalSchema, transfer: transferSchema };
}
