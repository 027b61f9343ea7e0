/** Control requests, which are not part of any round: from an operator, or between the coordinator and the launcher. */
import { uint } from '@cellflow/base';
import * as z from 'zod';

/** The requests that change nothing. */
export const statusRequestSchema = z.object({ command: z.enum(['status', 'metrics']) });

/** A `drain` or a `scramble` is answered once it is in the journal. */
export const coordinatorRequestSchema = z.discriminatedUnion('command', [
  statusRequestSchema,
  z.object({ command: z.literal('drain') }),
  // The launcher sends this when it drops a request, because it has no report in which to send a count.
  z.object({ command: z.literal('dropped') }),
  z.object({ command: z.literal('scramble'), cells: z.array(uint) }),
]);
export type CoordinatorRequest = z.infer<typeof coordinatorRequestSchema>;

const problemSchema = z.object({
  kind: z.string().describe('`journal`, `deliveries` or `stuck-round`'),
  cells: z.array(uint).readonly(),
  message: z.string(),
  remedy: z.string(),
});
/** Something that keeps the grid from working until a person acts. */
export type Problem = z.infer<typeof problemSchema>;

export function describeProblem({ message, remedy }: Pick<Problem, 'message' | 'remedy'>): string {
  return `${message} ${remedy}`;
}

/** The coordinator's answer to every request except `metrics`, which is answered in Prometheus's text format. */
export const statusSchema = z.object({
  epoch: uint,
  round: uint.describe('The latest round committed'),
  sinceRoundMs: uint.describe('The time since that round committed, or since this coordinator took over'),
  periodMs: uint,
  down: z.array(uint),
  onGrid: uint,
  delivered: uint,
  waitingItems: uint,
  jammed: z.boolean(),
  retries: uint.describe('The number of attempts that this coordinator abandoned'),
  dropped: uint.describe(
    'Malformed, stale, repeated and foreign messages, at the coordinator, the cells and the launcher',
  ),
  problems: z.array(problemSchema).readonly().default([]),
});
export type Status = z.infer<typeof statusSchema>;

export const launcherRequestSchema = z.discriminatedUnion('command', [
  // The launcher answers once it has injected the scenario's faults up to this round. It does not say what they were.
  z.object({ command: z.literal('prepare'), round: uint }),
  z.object({ command: z.enum(['kill', 'revive']), cell: uint }),
]);
export type LauncherRequest = z.infer<typeof launcherRequestSchema>;

export const crashRequestSchema = z.object({ command: z.literal('crash') });

export const launcherAnswerSchema = z.object({ changed: z.boolean() });
