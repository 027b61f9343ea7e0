/** Control requests, which are not part of any round: from an operator, or between the coordinator and the launcher. */
import { list, uint } from '@cellflow/base';
import { problemSchema } from '@cellflow/diagnosis';
import { SERVICES } from '@cellflow/history';
import * as z from 'zod';
import { crashRequestSchema } from '../crash.ts';

export const MAX_PERIOD_MS = 3_600_000;
export const MAX_STEP_ROUNDS = 1_000_000;

/** The requests that change nothing. */
export const statusRequestSchema = z.object({ command: z.enum(['status', 'metrics']) });

/** A client chooses it at random, and keeps it when it retries. The action is then carried out once. */
const id = z.string().max(64).optional();

/** The actions of `cellflow control`. Each is answered once it is in the journal. */
const actionRequestSchema = z.discriminatedUnion('command', [
  z.object({ id, command: z.literal('policy'), policy: z.string() }),
  z.object({ id, command: z.enum(['close', 'open', 'clear', 'scramble']), cells: list(uint) }),
  z.object({ id, command: z.literal('drain') }),
  z.object({ id, command: z.enum(['pause', 'resume']) }),
  z.object({ id, command: z.literal('step'), rounds: z.int().min(1).max(MAX_STEP_ROUNDS) }),
  z.object({ id, command: z.literal('period'), ms: uint.max(MAX_PERIOD_MS) }),
]);
export type ActionRequest = z.infer<typeof actionRequestSchema>;

export const coordinatorRequestSchema = z.discriminatedUnion('command', [
  statusRequestSchema,
  crashRequestSchema,
  // The launcher sends this when it drops a request, because it has no report in which to send a count.
  z.object({ command: z.literal('dropped') }),
  actionRequestSchema,
]);
export type CoordinatorRequest = z.infer<typeof coordinatorRequestSchema>;

export const receiptSchema = z.object({
  /** The round that the action came before. For a change of pace, the latest round. */
  round: uint,
  /** How many entities were removed before that round. */
  removed: uint,
});
/** Says that an action is in the journal. */
export type Receipt = z.infer<typeof receiptSchema>;

/**
 * The coordinator's answer to every request except `metrics`, which is answered in Prometheus's text format. A coordinator
 * of version 0.1 sends none of the keys that have a default or are optional.
 */
export const statusSchema = z.object({
  epoch: uint,
  round: uint.describe('The latest round committed'),
  sinceRoundMs: uint.describe('The time since that round committed, the pace changed, or this coordinator took over'),
  periodMs: uint,
  pauseAfter: uint.nullable().default(null).describe('The round after which the grid pauses, or has paused'),
  policy: z.string().optional(),
  down: z.array(uint),
  closed: z.array(uint).default([]),
  onGrid: uint,
  delivered: uint,
  waitingItems: uint,
  jammed: z.boolean(),
  retries: uint.describe('The number of attempts that this coordinator abandoned'),
  dropped: uint.describe(
    'Malformed, stale, repeated and foreign messages, at the coordinator, the cells and the launcher',
  ),
  malformed: uint.default(0).describe('The malformed and foreign ones among them'),
  problems: list(problemSchema).default([]),
  receipt: receiptSchema.optional().describe('In the answer to an action'),
});
export type Status = z.infer<typeof statusSchema>;

export const launcherRequestSchema = z.discriminatedUnion('command', [
  // The launcher answers once it has injected the scenario's faults up to this round. It does not say what they were.
  z.object({ command: z.literal('prepare'), round: uint }),
  z.object({ command: z.enum(['kill', 'revive']), cell: uint }),
  z.object({ command: z.literal('reviveAll') }),
  z.object({ command: z.enum(['killService', 'reviveService']), service: z.enum(SERVICES) }),
]);
export type LauncherRequest = z.infer<typeof launcherRequestSchema>;

export const launcherAnswerSchema = z.object({
  changed: z.boolean(),
  /** Set if the launcher did not start that service, and so can do nothing. */
  foreign: z.literal(true).optional(),
});
export type LauncherAnswer = z.infer<typeof launcherAnswerSchema>;
