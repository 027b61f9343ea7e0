import * as z from 'zod';
import { itemsSnapshotSchema } from './external-items.ts';
import { cargoSchema, policyRevisionSchema } from './record.ts';

/** A `GridState` as a checkpoint stores it. The keys are part of the journal's format. */
export const gridSnapshotSchema = z.object({
  round: z.int(),
  /** The round from which a jam is timed. */
  progressAt: z.int(),
  down: z.array(z.int()),
  cargo: z.array(z.tuple([z.int(), cargoSchema])),
  delivered: z.int(),
  items: itemsSnapshotSchema,
  // Format version 1 has none of the remaining keys.
  policy: policyRevisionSchema.optional(),
  closed: z.array(z.int()).optional(),
  draining: z.boolean().optional(),
  /** Pairs of a cell and a round. See `unchangedRounds`. */
  changedIn: z.array(z.tuple([z.int(), z.int()])).optional(),
  disturbedIn: z.int().optional(),
  latestPlacingRound: z.int().optional(),
});
export type GridSnapshot = z.infer<typeof gridSnapshotSchema>;
