/** What cells say to each other under policy `platoon`. No message grows with the floor. */
import { uint } from '@cellflow/base';
import * as z from 'zod';
import { color, list } from '../fields.ts';
import { transferSchema } from '../move.ts';
import { ticketSchema } from './ticket.ts';

const stateSchema = z
  .object({
    dist: list(uint.nullable()).describe('By color, the hops to its nearest target; null for no route'),
    asks: z
      .boolean()
      .describe("An entity can reach the receiver's side in the coming round, so an `offer` will follow"),
  })
  .describe('Routes, and the wish to cross.');
export type StateNote = z.infer<typeof stateSchema>;

const claimSchema = list(
  z.object({
    ticket: ticketSchema,
    dist: uint.describe("The sender's latest steady distance for the ticket's color"),
  }),
).describe('For each color that goes on to the receiver, the oldest ticket on the sender or upstream of it.');
export type ClaimNote = z.infer<typeof claimSchema>;

const outlookSchema = z.object({
  color,
  rival: z.boolean().describe('Someone else wants a cell of the route, so the source must end its platoon'),
  clearing: ticketSchema.nullable().describe('The oldest ticket for which a cell of the route is being cleared'),
  stuck: z.boolean().describe('There is no room to clear it, so that ticket must be given up'),
});
export type Outlook = z.infer<typeof outlookSchema>;

const aheadSchema = list(outlookSchema).describe(
  "What the receiver's claims meet on the sender or downstream of it. A color that meets nothing is left out.",
);

const roomSchema = z
  .object({
    ticket: ticketSchema.describe('Whom the room is for'),
    reach: uint.describe('How many more hops the search may spread'),
    cost: uint.describe('The cost of the way from the sender to room; at least this, unless `found`'),
    found: z.boolean().describe('The way ends on a cell that is free now'),
    spare: z.boolean().describe('The ticket does not claim the sender'),
    packs: color.nullable().describe("The sender's color, if it can close up and take more of it from the receiver"),
    push: z
      .enum(['on', 'pack'])
      .nullable()
      .describe('Entities are to come to the receiver, which must move its own `on`, or `pack` them closer'),
  })
  .describe("The search for room for entities that stand on an older platoon's claim.");
export type RoomNote = z.infer<typeof roomSchema>;

const submitRequestSchema = z
  .object({
    color,
    ticket: ticketSchema.nullable().describe("The entities' own ticket; null if they have never had a route"),
    pushedBy: ticketSchema.nullable().describe('The ticket that they make way for, and whose priority they borrow'),
    points: list(z.object({ x: z.number(), y: z.number() })).describe(
      'Where each would cross, from the middle of the inner side',
    ),
  })
  .describe('The entities that stand ready to cross. Null if the sender has changed its mind since it asked.');
export type Offer = z.infer<typeof submitRequestSchema>;

const refusalSchema = z.object({
  cause: z.enum(['claim', 'clearing', 'occupied', 'room', 'turn']),
  color: color.nullable().describe('The color that is waited for'),
  ticket: ticketSchema.nullable().describe('Its ticket'),
});
export type Refusal = z.infer<typeof refusalSchema>;

const signalSchema = z
  .object({ refusal: refusalSchema.nullable().describe('Null if the entities offered may cross; else why not') })
  .describe('The answer to an offer.');
export type Signal = z.infer<typeof signalSchema>;

export const noteKinds = {
  state: stateSchema,
  claim: claimSchema.nullable(),
  ahead: aheadSchema.nullable(),
  room: roomSchema.nullable(),
};
export type PlatoonNotes = { readonly [Kind in keyof typeof noteKinds]: z.infer<(typeof noteKinds)[Kind]> };

export const steps = { offer: submitRequestSchema.nullable(), signal: signalSchema, transfer: transferSchema };
