/** The envelope of every message, and the messages between the coordinator and the cells. Policies define the rest. */
import { list, uint } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { cargoSchema, policyRevisionSchema } from '@cellflow/history';
import { ANY_USER_POLICY } from '@cellflow/protocol';
import type { PolicyRevision } from '@cellflow/scenario';
import * as z from 'zod';
import { type AttemptId, attemptIdSchema } from './attempt-id.ts';

/** All processes of a grid must have the same protocol version. */
export const PROTOCOL_VERSION = 2;

/** The coordinator's id as a sender or a receiver. */
export const COORDINATOR = -1;
/** A cell's id, a shard's id, or `COORDINATOR`. */
export type NodeId = CellId;

const cellIds = list(uint);
const incarnation = uint.describe(
  'A random id that the cell takes each time it starts. It distinguishes processes that run the same cell. From 2^48 on, it is 4096 times the id of its shard, plus a count of its starts',
);

export const tickSchema = z
  .object({
    incarnation,
    last: attemptIdSchema
      .nullable()
      .describe(
        'The latest committed attempt that this cell took part in. The cell continues from the state that it computed in that attempt. Null if the cell is joining',
      ),
    welcome: cargoSchema
      .nullable()
      .describe('For a joining cell, its cargo (durable state) restored from the journal. Otherwise null'),
    down: cellIds.describe('The neighbors that are down'),
    hear: cellIds.describe('The neighbors whose note updates the cell must wait for in this attempt'),
    brief: cellIds.describe(
      'The neighbors that need a full sync: the cell sends them all its notes, not only the changed ones',
    ),
    fed: list(uint).describe(
      "For each of the cell's sources, the total number of external items accepted for it, including this round's",
    ),
    scramble: z.boolean().describe('Whether to scramble the control variables before the round'),
    draining: z.boolean().describe('Whether the grid is draining, so that sources place nothing'),
    policy: policyRevisionSchema
      .optional()
      .describe('For a joining cell, and for all at a switch: the policy to start, with fresh control variables'),
    closed: z.literal(true).optional().describe('Present while the cell is closed for service'),
    clear: z.literal(true).optional().describe("Present if the cell's entities are removed before the round"),
    via: list(z.tuple([uint, uint]))
      .optional()
      .describe(
        "Pairs of a neighbor and the id at which it is reached: its shard's, or its own. A cell in a shard finds the other neighbors in that shard, and any other cell finds them at their own ids",
      ),
  })
  .describe(
    'From the coordinator to a cell. Starts an attempt of a round, and says whether the previous attempt of that cell committed.',
  );
export type Tick = z.infer<typeof tickSchema>;

export const reportSchema = z
  .object({
    incarnation,
    cargo: cargoSchema
      .nullable()
      .describe(
        "The cell's cargo (durable state) after the round. Null if it did not change and nothing was delivered",
      ),
    delivered: list(z.string()).describe('The entities that reached their target here'),
    restless: z
      .boolean()
      .describe(
        'Whether the cell is active: it may change without input, so it must be ticked in the next round. Otherwise it may sleep',
      ),
    wakeAt: uint.optional().describe('The round in which the cell must be ticked even if it sleeps until then, if any'),
    tells: cellIds.describe('The neighbors that the cell will send note updates to in the next round'),
    asks: cellIds.describe('The neighbors that the cell will exchange step messages with in the next round'),
    dropped: uint.describe('How many messages the cell has dropped since its process started'),
    malformed: uint.optional().describe('How many of those were malformed or from another run, if any were'),
  })
  .describe("From a cell to the coordinator. The cell's tentative result, which becomes real if the attempt commits.");
export type Report = z.infer<typeof reportSchema>;

const helloSchema = z
  .object({ incarnation })
  .describe('From a cell to the coordinator. A request to join the grid, repeated until the cell is ticked.');

const rejectionSchema = z
  .object({
    incarnation,
    reason: z
      .enum(['suspected', 'duplicate', 'scenario', 'policy', 'version'])
      .describe(
        '`suspected`: it was declared dead, and may send `hello` again. `duplicate`: another process runs the cell. `scenario`, `policy`, `version`: its scenario, policy file or protocol version does not match. For all but the first it stops',
      ),
  })
  .describe(
    'From the coordinator to a cell. A rejection: this incarnation may not join the grid, or is no longer a member.',
  );
export type Rejection = z.infer<typeof rejectionSchema>;

export const runtimeKinds = { tick: tickSchema, report: reportSchema, hello: helloSchema, dismiss: rejectionSchema };

const traceContextSchema = z.object({
  life: uint.describe('The sender id: a random number, new in each process. It is separate from the incarnation'),
  count: uint.describe('The sequence number of this message among those with the same sender id, from 1'),
  timeUs: uint.describe("The sender's wall clock, in microseconds since 1970"),
  received: z
    .array(uint)
    .describe(
      'The messages that the sender has received since it last sent one, as a flat list of pairs: `life`, `count`, `life`, `count`, and so on',
    ),
});

export const envelopeSchema = z.object({
  version: uint.describe('The protocol version'),
  run: z.string().describe("A hash of the scenario, and under a user's policy a dash and the hash of that"),
  ...attemptIdSchema.shape,
  kind: z.string(),
  from: z.int().min(COORDINATOR).describe("A cell's id, or -1 for the coordinator. On a batch, it may be a shard's id"),
  to: z.int().min(COORDINATOR),
  policy: z
    .string()
    .optional()
    .describe(
      "On a message between cells: the policy that defines its kind, and its revision, as in `paper/1`. A user's is `user/1`",
    ),
  parts: uint
    .optional()
    .describe(
      'On a note update: how many note updates the sender sends to this receiver in this attempt. The receiver waits for all of them',
    ),
  whole: z
    .boolean()
    .optional()
    .describe(
      'On a note update: whether it is part of a full sync. If so, every kind of note that is not sent becomes null. If not, those kinds keep their values',
    ),
  trail: traceContextSchema
    .optional()
    .describe(
      'The trace context, from which traces derive the causal order of messages. The protocol does not read it',
    ),
  body: z.unknown(),
});

export type Envelope = z.infer<typeof envelopeSchema>;

/** A message whose body has been validated against the schema of its kind. */
export interface Message extends AttemptId {
  readonly kind: string;
  readonly from: NodeId;
  readonly to: NodeId;
  readonly policy?: string;
  readonly parts?: number;
  readonly whole?: boolean;
  readonly trail?: z.infer<typeof traceContextSchema>;
  readonly body: unknown;
}

/** Lists each field, because in V8 a spread followed by new keys costs more than encoding the entire message. */
export function createMessage<Body>(
  { epoch, round, attempt }: AttemptId,
  kind: string,
  from: NodeId,
  to: NodeId,
  body: Body,
  policy?: string,
): Message & { readonly body: Body } {
  return { epoch, round, attempt, kind, from, to, policy, body };
}

/** Adds the envelope fields of a note update. */
export function asNoteUpdate(
  { epoch, round, attempt, kind, from, to, policy, body }: Message,
  updateCount: number,
  fullSync: boolean,
): Message {
  return { epoch, round, attempt, kind, from, to, policy, parts: updateCount, whole: fullSync, body };
}

/** The envelope's `policy`. */
export const policyLabel = ({ name, revision, hash }: PolicyRevision): string =>
  `${hash ? ANY_USER_POLICY.name : name}/${revision}`;

type RuntimeKind = keyof typeof runtimeKinds;

export function isKind<Kind extends RuntimeKind>(
  message: Message,
  kind: Kind,
): message is Message & { readonly body: z.infer<(typeof runtimeKinds)[Kind]> } {
  return message.kind === kind;
}
