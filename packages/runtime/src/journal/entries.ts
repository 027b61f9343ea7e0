/** The schemas of journal entries. Their keys are a stored format and must not change; see docs/guarantees.md. */
import { uint } from '@cellflow/base';
import {
  compactedSegmentSchema,
  deliverySchema,
  gridSnapshotSchema,
  roundRecordSchema,
  storedScenarioSchema,
} from '@cellflow/history';
import * as z from 'zod';
import { attemptIdSchema } from '../wire/attempt-id.ts';
import { receiptSchema } from '../wire/control.ts';
import { paceSchema } from './pace.ts';

/** The first entry. A later format version may change any of its keys except `format`. */
export const headerSchema = storedScenarioSchema.extend({ type: z.literal('header'), format: uint });

const writerFields = {
  /**
   * The coordinator's incarnation. After an append times out, the coordinator reads this to see if the entry is its
   * own.
   */
  writer: uint,
  epoch: uint,
};

/** Present during a drain that a client requested, so that a new coordinator continues it. */
const drainRequested = z.literal(true).optional();

/** The id of the request that the entry carries out, if there is one. A retry of it then changes nothing. */
const request = z.string().optional();

export const entrySchema = z.discriminatedUnion('type', [
  // A new coordinator's first entry. It fences older coordinators: all their later appends conflict.
  z.object({ type: z.literal('takeover'), ...writerFields, pace: paceSchema.optional() }),
  // A change of pace, between two rounds.
  z.object({ type: z.literal('pace'), ...writerFields, pace: paceSchema, request }),
  // The commit point of a round.
  z.object({
    type: z.literal('round'),
    ...writerFields,
    attempt: uint,
    record: roundRecordSchema,
    /** The cells that were ticked. */
    stepped: z.array(uint),
    /** The cells that joined, each with its incarnation. */
    joined: z.array(z.tuple([uint, uint])),
    drainRequested,
    /** The deliveries up to this number are in the delivery stream, or were until someone purged it. */
    published: uint.optional(),
    /** The same for removals. */
    publishedRemovals: uint.optional(),
    request,
  }),
  // A compacted segment, covering the rounds since the previous segment. It is kept when their entries are purged.
  // A checkpoint follows it.
  z.object({ type: z.literal('epitome'), ...writerFields, epitome: compactedSegmentSchema }),
  // The state after all earlier entries, so that recovery need not read them.
  z.object({
    type: z.literal('checkpoint'),
    ...writerFields,
    /** The grid state. */
    ledger: gridSnapshotSchema,
    outbox: z.array(deliverySchema),
    members: z.array(z.tuple([uint, z.object({ incarnation: uint, last: attemptIdSchema })])),
    drainRequested,
    // Format version 1 has none of the remaining keys.
    removalOutbox: z.array(deliverySchema).optional(),
    pace: paceSchema.optional(),
    receipts: z.array(z.tuple([z.string(), receiptSchema])).optional(),
  }),
]);
export type JournalEntry = z.infer<typeof entrySchema>;
