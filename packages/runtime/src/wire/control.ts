/** Requests from outside the rounds: from an operator, or from the coordinator to the launcher. */
import { uint } from '@cellflow/base';
import * as z from 'zod';

export const coordinatorRequestSchema = z.discriminatedUnion('command', [
  z.object({ command: z.enum(['status', 'metrics', 'drain']) }),
  // The launcher has dropped a request. It has no report to carry a count in.
  z.object({ command: z.literal('dropped') }),
  z.object({ command: z.literal('scramble'), cells: z.array(uint) }),
]);
export type CoordinatorRequest = z.infer<typeof coordinatorRequestSchema>;

/** The answer to every request to the coordinator but `metrics`, which gets Prometheus's text. */
export const statusSchema = z.object({
  epoch: uint,
  round: uint.describe('The latest round committed'),
  sinceRoundMs: uint.describe('Since then, or since this coordinator took over'),
  periodMs: uint,
  down: z.array(uint),
  onGrid: uint,
  delivered: uint,
  waitingItems: uint,
  jammed: z.boolean(),
  retries: uint.describe('Tries that this coordinator gave up'),
  dropped: uint.describe(
    'Malformed, stale, repeated and foreign messages, at the coordinator, the cells and the launcher',
  ),
});
export type Status = z.infer<typeof statusSchema>;

export const launcherRequestSchema = z.discriminatedUnion('command', [
  // The answer says that the scenario's faults up to the round have been carried out, and not what they were.
  z.object({ command: z.literal('prepare'), round: uint }),
  z.object({ command: z.enum(['kill', 'revive']), cell: uint }),
]);
export type LauncherRequest = z.infer<typeof launcherRequestSchema>;

export const crashRequestSchema = z.object({ command: z.literal('crash') });

export const launcherAnswerSchema = z.object({ changed: z.boolean() });
