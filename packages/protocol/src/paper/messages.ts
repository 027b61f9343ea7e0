/** What cells say to each other under policy `paper`. No message grows with the floor. */
import { uint } from '@cellflow/base';
import * as z from 'zod';
import { color, list } from '../fields.ts';
import { transferSchema } from '../move.ts';

const stateSchema = z
  .object({
    dist: list(uint.nullable()).describe('By color, the hops to its nearest target; null for no route'),
    feeds: list(color).describe('The colors whose path goes from the sender to the receiver'),
    behind: list(color).describe('Those of `feeds` with a shared cell at the sender or upstream of it'),
    ahead: list(color).describe('The colors fed by the receiver with a shared cell at the sender or downstream of it'),
    asks: color.nullable().describe("The color of the sender's entities, if it wants to move them to the receiver"),
  })
  .describe('Routes, paths, and the wish to move.');
export type StateNote = z.infer<typeof stateSchema>;

const waveFields = {
  root: uint.nullable().describe("The id of the tree's root"),
  depth: uint.describe("The sender's hops to the root"),
  stale: z.boolean().describe("The sender's branch has lost its root, and is being taken down"),
  child: z.boolean().describe("The receiver is the sender's parent"),
  number: uint.describe('The round in which the root started the wave'),
  confirmed: uint.describe('The number of the latest wave that came back quiet'),
};

const echoFields = {
  number: uint.describe('The wave that this answers'),
  quiet: z.boolean().describe('Nothing in the subtree has been disturbed since the wave began'),
  again: z.boolean().describe('A cell in the subtree waits for a later wave'),
};

const orderSchema = z.object({
  holder: color.nullable().describe('The color that holds the lock'),
  open: z.boolean().describe("The holder's entrances admit entities"),
  contested: z.boolean().describe('Another color waits, so each entrance stops at `batch`'),
  turn: uint.describe('The round in which the entrances last opened'),
  last: color.describe('The color that had the latest turn'),
  basis: uint.describe('The wave that found the group settled; the order is void after any later change'),
  lcs: list(color).describe("The group's colors"),
});
export type Order = z.infer<typeof orderSchema>;

const mutexSchema = z
  .object({
    ...waveFields,
    order: orderSchema,
    changedAt: uint.describe('The latest round in which a zone of the group is known to have grown'),
  })
  .describe("A group's spanning tree, and its root's order on who holds the lock. Sent along paths only.");
export type MutexNote = z.infer<typeof mutexSchema>;

const findingsSchema = z.object({
  colors: list(color).describe('The colors with a path in the subtree'),
  inside: list(color).describe('The colors that have had an entity in their zone since the wave began'),
  onShared: list(color).describe('Those of `inside` whose entity was on a shared cell'),
  stranded: list(color).describe('The colors with an entity in their zone that has no route'),
  blocked: list(color).describe('The colors that face a cell held by another color'),
  waiting: list(color).describe('The colors that have asked to enter their zone since the wave began'),
  admitted: uint.describe("The holder's entities admitted in this turn, up to `batch`"),
});
export type Findings = z.infer<typeof findingsSchema>;

const snapshotSchema = z
  .object({ ...echoFields, findings: findingsSchema })
  .describe("The feedback of a mutex wave, to the sender's parent: who is on the shared cells, and who waits.");

const settleSchema = z
  .object({ ...waveFields, order: z.null() })
  .describe('A wave over all live cells, which tells a new source that routes and paths have stopped changing.');

const echoSchema = z
  .object({ ...echoFields, findings: z.null() })
  .describe("The feedback of a `settle` wave, to the sender's parent.");

const refusalSchema = z.object({
  cause: z.enum(['route', 'unsettled', 'lock', 'closed', 'token', 'color', 'room']),
  color: color.nullable().describe("For `lock` the holder, and for `color` the color on the sender's cell"),
});
export type Refusal = z.infer<typeof refusalSchema>;

const signalSchema = z
  .object({ refusal: refusalSchema.nullable().describe('Null if the receiver may move in this round; else why not') })
  .describe('The answer to a neighbor that asks to move.');
export type Signal = z.infer<typeof signalSchema>;

export const noteKinds = {
  state: stateSchema,
  mutex: mutexSchema.nullable(),
  snapshot: snapshotSchema.nullable(),
  settle: settleSchema.nullable(),
  echo: echoSchema.nullable(),
};
export type PaperNotes = { readonly [Kind in keyof typeof noteKinds]: z.infer<(typeof noteKinds)[Kind]> };

export const steps = { signal: signalSchema, transfer: transferSchema };
