/** The notes and step messages of policy `weave`. The size of a message does not depend on the size of the floor. */
import { list, uint } from '@cellflow/base';
import * as z from 'zod';
import { asks, crossingSteps, offerSchema } from '../crossing/messages.ts';
import { closed } from '../closed.ts';
import { color } from '../fields.ts';
import { roomSchema } from '../making-way/room-note.ts';
import { ticketSchema } from '../ticket.ts';

/** The load of a flow that sends as much as it can. */
export const FULL_LOAD = 16;

const routeSchema = z
  .object({
    latest: list(uint).describe('The newest generation that the sender knows to have been requested'),
    generation: list(uint).describe("The generation of the sender's route"),
    cost: list(uint.nullable()).describe(
      'The cost of the route: 10 for each hop at the usual speed, plus tolls. Null for no route',
    ),
    dist: list(uint.nullable()).describe('The hops of the route. Null for no route'),
  })
  .describe("The sender's routes. Each list has an entry for each color.");
export type RouteNote = z.infer<typeof routeSchema>;

const stateSchema = z
  .object({
    color: color.nullable().describe("The color of the sender's entities; null if it is empty"),
    asks,
    closed,
  })
  .describe('What the sender holds, and whether it is about to send an offer.');

const flowSchema = z.object({
  color,
  load: uint.describe(`How much the color sends this way, from 0 to ${FULL_LOAD}`),
});
export type Flow = z.infer<typeof flowSchema>;
const pathSchema = list(flowSchema).describe('The colors whose path continues from the sender to the receiver.');

const candidateSchema = z.object({
  ticket: ticketSchema.describe("The ticket of the candidate's entities"),
  cell: uint.describe("The candidate's id"),
  cost: uint.describe('Below 100, the cost of stepping aside. From 100, the candidate would have its way cleared'),
  waiter: uint.nullable().describe('The id of the cell that waits for the candidate itself'),
  hops: uint.describe('How far this news has traveled'),
});
export type Candidate = z.infer<typeof candidateSchema>;
const candidate = candidateSchema
  .nullable()
  .describe('Of these entities and those that they wait for, the cell that is best placed to end a deadlock');

const wantSchema = z
  .object({
    ticket: ticketSchema.describe("The entities' ticket"),
    turn: ticketSchema.describe('Their place in the queue for the receiver'),
    deferred: z.boolean().describe('The turn is for a later round, and until then they claim no two-way stretch'),
    blocking: z.boolean().describe('They keep another color waiting, so those ahead of them should not defer'),
    aside: z.boolean().describe('The entity is stepping aside to the receiver, to end a deadlock'),
    yielding: z.boolean().describe('They will not enter yet, because a two-way stretch begins at the receiver'),
    candidate,
  })
  .describe("The sender's entities want to enter the receiver next.");
export type Want = z.infer<typeof wantSchema>;

const claimSchema = z.object({
  turn: ticketSchema.describe('The oldest turn of the entities that want the stretch'),
  inside: z.boolean().describe('Some of them are in the stretch already'),
  candidate,
});
export type Claim = z.infer<typeof claimSchema>;
const claimsSchema = list(claimSchema).describe(
  'For each color, the claim on the two-way stretch that continues from the sender to the receiver.',
);

const stretchSchema = z.object({
  continues: z.boolean().describe('The stretch continues past the sender'),
  claimed: z.boolean().describe("The color's claim has reached the end of the stretch"),
  against: claimSchema.nullable().describe('The claim of the opposed colors on the rest of the stretch'),
});
export type Stretch = z.infer<typeof stretchSchema>;

const headroomSchema = z.object({
  free: uint.describe('How many cells on and beside the path are free'),
  passesSource: z.boolean().describe('The path passes the cell of another source'),
  oldest: ticketSchema
    .nullable()
    .describe('The oldest ticket on the path. With `passesSource`, a younger source waits for it'),
});
export type Headroom = z.infer<typeof headroomSchema>;

const downstreamStatusSchema = z.object({
  color,
  complete: z.boolean().describe('The status covers the whole path, as far as the target'),
  since: uint.describe('The round in which the path last changed'),
  crowd: uint.describe('The load of the other colors on the most crowded cell of the path'),
  queue: uint.describe('The entities that stand still on the path, as a load. The longer they have stood, the higher'),
  stranded: z
    .boolean()
    .describe('Entities of another color that have no route stand on the path, up to the next junction'),
  headroom: headroomSchema.nullable().describe('Null if enough cells are free'),
  stretch: stretchSchema.nullable().describe('Null unless the sender is part of a two-way stretch of the path'),
});
export type DownstreamStatus = z.infer<typeof downstreamStatusSchema>;
const aheadSchema = list(downstreamStatusSchema).describe(
  'The downstream status of each color whose path comes from the receiver.',
);

const headSchema = z.object({
  cell: uint.describe('Its id'),
  hops: uint.describe('Its distance from the sender'),
});
export type Head = z.infer<typeof headSchema>;
const waitSchema = z
  .object({
    candidate,
    head: headSchema.nullable().describe('The first cell of the line that the sender is in, if it is near'),
  })
  .describe("What the sender's entities wait for, sent to the neighbors that may be waiting for them.");
export type WaitNote = z.infer<typeof waitSchema>;

const clearanceSchema = z
  .object({
    ticket: ticketSchema.describe('The ticket that the way is cleared for'),
    reach: uint.describe('Over how many more junctions the way is cleared'),
  })
  .describe('The receiver must be cleared of other colors, to end a deadlock.');
export type Clearance = z.infer<typeof clearanceSchema>;

const holdSchema = z
  .object({
    ticket: ticketSchema.describe('The ticket that the way is cleared for'),
    stuck: z.boolean().describe('There is no room to clear it, so the ticket must be given up'),
  })
  .describe('The way is not clear yet, so the entities of the ticket must stand still.');
export type Hold = z.infer<typeof holdSchema>;

export const noteKinds = {
  route: routeSchema,
  state: stateSchema,
  path: pathSchema.nullable(),
  want: wantSchema.nullable(),
  claim: claimsSchema.nullable(),
  ahead: aheadSchema.nullable(),
  wait: waitSchema.nullable(),
  clear: clearanceSchema.nullable(),
  hold: holdSchema.nullable(),
  room: roomSchema.nullable(),
};
export type WeaveNotes = { readonly [Kind in keyof typeof noteKinds]: z.infer<(typeof noteKinds)[Kind]> };

const weaveOfferSchema = offerSchema
  .extend({
    reach: uint.describe('Over how many more junctions their way is cleared; 0 if it is not'),
    setbacks: uint.describe('Rises with each deadlock that they have to end, and falls with each hop of progress'),
  })
  .describe(offerSchema.description ?? '');
export type Offer = z.infer<typeof weaveOfferSchema>;

export const steps = crossingSteps(weaveOfferSchema);
