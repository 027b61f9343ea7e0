/** The notes and step messages of policy `platoon`. The size of a message does not depend on the size of the floor. */
import { uint } from '@cellflow/base';
import * as z from 'zod';
import { color, list } from '../fields.ts';
import { transferSchema } from '../move.ts';
import { ticketSchema } from './ticket.ts';

const stateSchema = z
  .object({
    dist: list(uint.nullable()).describe("For each color, the hops to the color's nearest target; null for no route"),
    asks: z
      .boolean()
      .describe("An entity can reach the receiver's side in the coming round, so an `offer` will follow"),
  })
  .describe("The sender's distances, and whether it is about to send an offer.");
export type StateNote = z.infer<typeof stateSchema>;

const claimSchema = list(
  z.object({
    ticket: ticketSchema.describe('The ticket that claims the receiver'),
    dist: uint.describe("The sender's latest steady distance for the ticket's color"),
  }),
).describe('For each color whose route continues to the receiver, the oldest ticket on the sender or upstream of it.');
export type ClaimNote = z.infer<typeof claimSchema>;

const downstreamStatusSchema = z.object({
  color,
  rival: z
    .boolean()
    .describe('Another color, source or search for room needs a cell of the route, so the source must take turns'),
  clearing: ticketSchema.nullable().describe('The oldest ticket for which a cell of the route is being cleared'),
  stuck: z.boolean().describe('There is no room to clear that cell, so the `clearing` ticket must be given up'),
});
export type DownstreamStatus = z.infer<typeof downstreamStatusSchema>;

const aheadSchema = list(downstreamStatusSchema).describe(
  "The downstream status of each color's route, from the sender to the target. An unhindered color is left out.",
);

const roomSchema = z
  .object({
    ticket: ticketSchema.describe('The ticket whose claim is being cleared'),
    reach: uint.describe('How many more hops the search may spread'),
    cost: uint.describe('The cost of the cheapest path from the sender to room. A lower bound, unless `found`'),
    found: z.boolean().describe('The path is known to end at room: a free cell, or one that can close up'),
    spare: z.boolean().describe('The sender is off the claim: `ticket` is not the oldest claim on it'),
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

const offerSchema = z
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
    .enum(['claim', 'clearing', 'occupied', 'room', 'turn'])
    .describe(
      '`claim`: an older ticket claims the cell. `clearing`: it is kept clear for entities that are making way. ' +
        '`occupied`: another platoon is on it. `room`: the entities do not fit. `turn`: it granted another offer',
    ),
  color: color.nullable().describe('The color that the entities must wait for'),
  ticket: ticketSchema.nullable().describe('The ticket that the entities must wait for'),
});
export type Refusal = z.infer<typeof refusalSchema>;

const signalSchema = z
  .object({ refusal: refusalSchema.nullable().describe('Why the offer is refused; null if the entities may cross') })
  .describe('The answer to an offer.');
export type Signal = z.infer<typeof signalSchema>;

export const noteKinds = {
  state: stateSchema,
  claim: claimSchema.nullable(),
  ahead: aheadSchema.nullable(),
  room: roomSchema.nullable(),
};
export type PlatoonNotes = { readonly [Kind in keyof typeof noteKinds]: z.infer<(typeof noteKinds)[Kind]> };

export const steps = { offer: offerSchema.nullable(), signal: signalSchema, transfer: transferSchema };
