/** What the journal holds. Each entry is appended only if the one before it is still the last. */
import { uint } from '@cellflow/base';
import { compactedSegmentSchema, deliverySchema, gridSnapshotSchema, roundRecordSchema } from '@cellflow/history';
import * as z from 'zod';
import { attemptIdSchema } from '../wire/attempt-id.ts';

/** The first entry. A later format may change everything in it but `format`. */
export const headerSchema = z.object({
  type: z.literal('header'),
  format: uint,
  scenario: z.unknown(),
});

const written = {
  /** The coordinator's incarnation: how it knows an entry of its own after an append that timed out. */
  writer: uint,
  epoch: uint,
};

export const entrySchema = z.discriminatedUnion('type', [
  // A new coordinator's first entry. From here on every append of an older one conflicts.
  z.object({ type: z.literal('takeover'), ...written }),
  // The commit point of a round.
  z.object({
    type: z.literal('round'),
    ...written,
    attempt: uint,
    record: roundRecordSchema,
    /** The cells that were ticked. */
    stepped: z.array(uint),
    /** The cells that joined, each with its incarnation. */
    joined: z.array(z.tuple([uint, uint])),
  }),
  // Stands in for the rounds since the previous one, once those have been dropped. A checkpoint follows it.
  z.object({ type: z.literal('epitome'), ...written, epitome: compactedSegmentSchema }),
  // The sum of all entries before it, so that a restart need not read them.
  z.object({
    type: z.literal('checkpoint'),
    ...written,
    ledger: gridSnapshotSchema,
    outbox: z.array(deliverySchema),
    members: z.array(z.tuple([uint, z.object({ incarnation: uint, last: attemptIdSchema })])),
  }),
]);
export type JournalEntry = z.infer<typeof entrySchema>;
