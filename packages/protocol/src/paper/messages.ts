/**
 * The messages between cells under policy `paper`. Their size does not depend on the size of the floor.
 *
 * The keys are part of the wire format and of recorded traces, so some differ from the names that the code uses:
 * `order` holds a `LockDecision`, and `findings` holds a `SnapshotAggregate`.
 */
import { list, uint } from '@cellflow/base';
import * as z from 'zod';
import { closed } from '../closed.ts';
import { limit } from '../dwell.ts';
import { color } from '../fields.ts';
import { transferSchema } from '../move.ts';

const stateSchema = z
  .object({
    dist: list(uint.nullable()).describe("For each color, the sender's hops to the nearest target; null for no route"),
    feeds: list(color).describe('The colors whose path goes from the sender to the receiver'),
    behind: list(color).describe('The colors in `feeds` whose path has a shared cell at the sender or upstream of it'),
    ahead: list(color).describe(
      'The colors whose path comes from the receiver and has a shared cell at the sender or downstream of it',
    ),
    asks: color.nullable().describe("The color of the sender's entities, if it wants to move them to the receiver"),
    closed,
  })
  .describe("The sender's routes and paths, and its request to move.");
export type StateNote = z.infer<typeof stateSchema>;

const waveFields = {
  root: uint.nullable().describe("The id of the tree's root"),
  depth: uint.describe("The sender's hops to the root"),
  stale: z.boolean().describe("The sender's branch has lost its connection to the root, and is being dismantled"),
  child: z.boolean().describe("The receiver is the sender's parent"),
  number: uint.describe("The wave's number: the round in which the root started it"),
  confirmed: uint.describe('The number of the latest wave whose echo reached the root with `quiet` set'),
};

const echoFields = {
  number: uint.describe('The number of the wave that this echo answers'),
  quiet: z
    .boolean()
    .describe("No cell in the sender's subtree has seen the tree or a path change since the wave began"),
  again: z.boolean().describe("A cell in the sender's subtree needs another wave"),
};

const lockDecisionSchema = z.object({
  holder: color.nullable().describe('The color that holds the lock; null if the lock is free'),
  open: z.boolean().describe("The entrances to the holder's zone admit entities"),
  contested: z.boolean().describe('Another color is waiting, so each entrance stops after `batch` entities'),
  outranked: z
    .literal(true)
    .optional()
    .describe('Present if a waiting color has a higher priority than the holder, whose turn is then shorter'),
  early: z
    .literal(true)
    .optional()
    .describe('Present if the latest turn was given for priority, ahead of the round robin'),
  turn: uint.describe('The round in which the entrances last opened, which identifies the turn'),
  last: color.describe('The color that had the latest turn, for the round robin'),
  basis: uint.describe(
    'The number of the wave that found the group settled. The decision is valid only while this exceeds `changedAt`',
  ),
  lcs: list(color).describe("The group's colors"),
});
/** What the root of a group has decided about the lock. Waves carry it down the tree. */
export type LockDecision = z.infer<typeof lockDecisionSchema>;

const mutexSchema = z
  .object({
    ...waveFields,
    order: lockDecisionSchema.describe("The root's lock decision"),
    changedAt: uint.describe('The latest round in which, as far as the sender knows, a zone grew or the root changed'),
  })
  .describe("A group's spanning tree, and its root's decision on who holds the lock. Sent only along paths.");
export type MutexNote = z.infer<typeof mutexSchema>;

const snapshotAggregateSchema = z.object({
  colors: list(color).describe('The colors with a path in the subtree'),
  inside: list(color).describe('The colors that have had an entity with a route in their zone since the wave began'),
  onShared: list(color).describe('The colors in `inside` whose entity was on a shared cell'),
  stranded: list(color).describe('The colors that have an entity with no route in their zone'),
  blocked: list(color).describe('The colors that ask to enter a cell that holds another color'),
  waiting: list(color).describe('The colors that have asked to enter their zone since the wave began'),
  admitted: uint.describe("How many of the holder's entities have been admitted in this turn, capped at `batch`"),
});
/** What the cells of a subtree have observed during a wave, merged. Echoes carry it up the tree. */
export type SnapshotAggregate = z.infer<typeof snapshotAggregateSchema>;

const snapshotSchema = z
  .object({
    ...echoFields,
    findings: snapshotAggregateSchema.describe("The snapshot aggregate of the sender's subtree"),
  })
  .describe(
    "The echo of a `mutex` wave, sent to the sender's parent: which colors are in their zones, and which wait.",
  );

const settleSchema = z
  .object({ ...waveFields, order: z.null().describe('Always null: this wave carries no decision') })
  .describe('A wave over all live cells, from which a new source learns that routes and paths have stopped changing.');

const echoSchema = z
  .object({ ...echoFields, findings: z.null().describe('Always null: this echo carries no aggregate') })
  .describe("The echo of a `settle` wave, sent to the sender's parent.");

const refusalSchema = z.object({
  cause: z
    .enum(['route', 'unsettled', 'lock', 'closed', 'token', 'color', 'room', 'service', 'one-way'])
    .describe(
      "`route`: the color's path does not lead from the receiver to the sender. `unsettled`: the lock is not " +
        'settled. `lock`: the color does not hold the lock. `closed`: the entrance is closed. `token`: another ' +
        'request has the token. `color`: the sender holds another color. `room`: the sender has no room. ' +
        '`service`: it is closed for service. `one-way`: nothing enters it by that side',
    ),
  color: color.nullable().describe("For cause `lock`, the holder. For cause `color`, the color on the sender's cell"),
});
export type Refusal = z.infer<typeof refusalSchema>;

const signalSchema = z
  .object({
    refusal: refusalSchema.nullable().describe('Why the receiver may not move in this round; null if it may'),
    limit,
  })
  .describe('The reply to a neighbor that asks to move.');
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
