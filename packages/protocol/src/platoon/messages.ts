/** The notes and step messages of policy `platoon`. The size of a message does not depend on the size of the floor. */
import { list, uint } from '@cellflow/base';
import * as z from 'zod';
import { closed } from '../closed.ts';
import { color } from '../fields.ts';
import { asks, crossingSteps, offerSchema } from '../crossing/messages.ts';
import { roomSchema } from '../making-way/room-note.ts';
import { ticketSchema } from '../ticket.ts';

const stateSchema = z
  .object({
    dist: list(uint.nullable()).describe("For each color, the hops to the color's nearest target; null for no route"),
    asks,
    closed,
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
  outranked: z
    .literal(true)
    .optional()
    .describe('Present if a rival has a higher priority, so that the turn is shorter'),
  clearing: ticketSchema.nullable().describe('The oldest ticket for which a cell of the route is being cleared'),
  stuck: z.boolean().describe('There is no room to clear that cell, so the `clearing` ticket must be given up'),
});
export type DownstreamStatus = z.infer<typeof downstreamStatusSchema>;

const aheadSchema = list(downstreamStatusSchema).describe(
  "The downstream status of each color's route, from the sender to the target. An unhindered color is left out.",
);

export const noteKinds = {
  state: stateSchema,
  claim: claimSchema.nullable(),
  ahead: aheadSchema.nullable(),
  room: roomSchema.nullable(),
};
export type PlatoonNotes = { readonly [Kind in keyof typeof noteKinds]: z.infer<(typeof noteKinds)[Kind]> };

export const steps = crossingSteps(offerSchema);
