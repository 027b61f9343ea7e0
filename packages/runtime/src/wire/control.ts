/** Control requests, which are not part of any round: from an operator, or between the coordinator and the launcher. */
import { uint } from '@cellflow/base';
import * as z from 'zod';

export const coordinatorRequestSchema = z.discriminatedUnion('command', [
  z.object({ command: z.enum(['status', 'metrics', 'drain']) }),
  // The launcher sends this when it drops a request, because it has no report in which to send a count.
  z.object({ command: z.literal('dropped') }),
  z.object({ command: z.literal('scramble'), cells: z.array(uint) }),
]);
export type CoordinatorRequest = z.infer<typeof coordinatorRequestSchema>;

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
