/** The runtime's own messages. Those between cells belong to the policy. */
import { uint } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { cargoSchema } from '@cellflow/history';
import * as z from 'zod';
import { type AttemptId, attemptIdSchema } from './attempt-id.ts';

/** Processes that differ in this cannot run one grid. */
export const PROTOCOL_VERSION = 1;

/** Stands where a cell's id would, as a sender or a receiver. */
export const COORDINATOR = -1;
export type NodeId = CellId;

const cellIds = z.array(uint).readonly();
const incarnation = uint.describe("Tells this life of the cell from every other process with the cell's name");

const tickSchema = z
  .object({
    incarnation,
    last: attemptIdSchema.nullable().describe("The latest try of the cell's own that committed; null if it joins now"),
    welcome: cargoSchema.nullable().describe('For a cell that joins now, what the journal says it holds'),
    down: cellIds.describe('The neighbors that are down'),
    hear: cellIds.describe('The neighbors whose notes to wait for'),
    brief: cellIds.describe('The neighbors that need all notes, not only the changed ones'),
    fed: z.array(uint).readonly().describe("How many outside items each of the cell's sources has ever been given"),
    scramble: z.boolean().describe('Scramble the control variables first'),
    draining: z.boolean().describe('Sources place nothing'),
  })
  .describe('Starts one try of a round on one cell, and settles the fate of its previous try.');
export type Tick = z.infer<typeof tickSchema>;

const reportSchema = z
  .object({
    incarnation,
    cargo: cargoSchema.nullable().describe('What the cell holds now; null if that did not change'),
    delivered: z.array(z.string()).readonly().describe('The entities that reached their target here'),
    restless: z.boolean().describe('The cell must be ticked in the next round'),
    tells: cellIds.describe('The neighbors that it has new notes for'),
    asks: cellIds.describe('The neighbors that it will exchange letters with'),
    dropped: uint.describe('How many messages the process has dropped so far'),
  })
  .describe("A cell's tentative result. It becomes real when the round is journaled.");
export type Report = z.infer<typeof reportSchema>;

const helloSchema = z
  .object({ incarnation })
  .describe('A process asks to be the cell. It repeats this until it is ticked.');

const dismissSchema = z
  .object({
    incarnation,
    reason: z
      .enum(['suspected', 'duplicate', 'scenario', 'version'])
      .describe('A `suspected` process may say hello again; any other stops'),
  })
  .describe('Tells a process that it is not, or is no longer, the cell.');
export type Rejection = z.infer<typeof dismissSchema>;

export const runtimeKinds = { tick: tickSchema, report: reportSchema, hello: helloSchema, dismiss: dismissSchema };

const trailSchema = z.object({
  life: uint.describe('A random name for the sender, new in each process'),
  count: uint.describe("The message's number in that life, from 1"),
  timeUs: uint.describe("The sender's wall clock, in microseconds since 1970"),
  received: z
    .array(uint)
    .describe('The `life` and `count`, in turn, of each message received since the previous was sent'),
});

export const envelopeSchema = z.object({
  version: uint.describe('The protocol version'),
  run: z.string().describe('A hash of the scenario'),
  ...attemptIdSchema.shape,
  kind: z.string(),
  from: z.int().min(COORDINATOR).describe("A cell's id, or -1 for the coordinator"),
  to: z.int().min(COORDINATOR),
  parts: uint.optional().describe('On a note: how many notes the sender has for the receiver in this try'),
  whole: z.boolean().optional().describe('On a note: any kind of note that is not among them is null'),
  trail: trailSchema.optional().describe('For tracing only'),
  body: z.unknown(),
});

/** A message whose body has been checked against its kind. */
export interface Message extends AttemptId {
  readonly kind: string;
  readonly from: NodeId;
  readonly to: NodeId;
  readonly parts?: number;
  readonly whole?: boolean;
  readonly trail?: z.infer<typeof trailSchema>;
  readonly body: unknown;
}

/** Spelled out, since a spread followed by new keys costs V8 more than encoding the whole message. */
export function createMessage(
  { epoch, round, attempt }: AttemptId,
  kind: string,
  from: NodeId,
  to: NodeId,
  body: unknown,
): Message {
  return { epoch, round, attempt, kind, from, to, body };
}

export function asNote(
  { epoch, round, attempt, kind, from, to, body }: Message,
  parts: number,
  whole: boolean,
): Message {
  return { epoch, round, attempt, kind, from, to, parts, whole, body };
}

type RuntimeKind = keyof typeof runtimeKinds;

export function isKind<Kind extends RuntimeKind>(
  message: Message,
  kind: Kind,
): message is Message & { readonly body: z.infer<(typeof runtimeKinds)[Kind]> } {
  return message.kind === kind;
}

/** A probe asks whether a process is there. It is a request, on a subject that no tracer listens to. */
export const probeSchema = z.object({ round: uint });
/** The incarnation is null if the cell has been halted by its scenario's faults. */
export const probeAnswerSchema = z.object({ incarnation: uint.nullable() });

/** Probing this incarnation reaches whichever process has the cell's name. */
export const ANY_INCARNATION = 0;
