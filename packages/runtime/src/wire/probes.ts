/** A probe checks whether a process is alive. It is a NATS request, on a subject that traces do not record. */
import { list, uint } from '@cellflow/base';
import * as z from 'zod';

export const probeSchema = z.object({
  epoch: uint.optional(),
  round: uint,
  /**
   * For a shard: the cells whose incarnations it must tell. Without this, all its cells send `hello` before it answers,
   * once for each epoch and round.
   */
  cells: list(uint).optional(),
  /** Sent every few seconds, and not answered: the cell is still a member, and need not ask to join. */
  keepAlive: z.literal(true).optional(),
  /** With `keepAlive`, for a shard: how many of its cells are members. */
  members: uint.optional(),
});
export type ProbeRequest = z.infer<typeof probeSchema>;

export const probeAnswerSchema = z.object({
  /**
   * A cell's own incarnation, or that of each of the `cells` that a shard was asked about. It is null for a cell that has
   * halted itself for one of the scenario's faults.
   */
  incarnations: list(uint.nullable()),
});
export type ProbeAnswer = z.infer<typeof probeAnswerSchema>;

/** A probe for this incarnation reaches any process that runs the cell alone, or as the first cell of its shard. */
export const ANY_INCARNATION = 0;
