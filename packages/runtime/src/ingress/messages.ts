/**
 * The request that submits an external item, and its reply. Both are JSON in UTF-8, so that any language can use them.
 */
import { LIMITS } from '@cellflow/scenario';
import * as z from 'zod';

export const MAX_ID_BYTES = LIMITS.itemIdBytes;
export const MAX_ITEM_PAYLOAD_BYTES = 1024;
/** How many items may wait at one source. */
export const MAX_WAITING_ITEMS = 1000;

export const submitRequestSchema = z
  .strictObject({
    id: z.string().min(1).describe(`Yours to choose, up to ${MAX_ID_BYTES} bytes. Send the same one when you retry`),
    color: z.string().describe("A color's name"),
    source: z.string().optional().describe("The name of one of the color's source cells (default: its first)"),
    payload: z.string().optional().describe(`Comes back with the delivery; up to ${MAX_ITEM_PAYLOAD_BYTES} bytes`),
  })
  .describe('An item for a source to place.');
export type SubmitRequest = z.infer<typeof submitRequestSchema>;

const REFUSAL_CODES = [
  'malformed',
  'unknown-color',
  'unknown-source',
  'too-large',
  'queue-full',
  'draining',
  'reserved-id',
] as const;
export type RefusalCode = (typeof REFUSAL_CODES)[number];

export const acceptedSchema = z
  .object({
    ok: z.literal(true),
    id: z.string(),
    duplicate: z.boolean().describe('An item with this id was accepted before, and nothing was added now'),
    differs: z
      .literal(true)
      .optional()
      .describe('Present on a duplicate whose color, source or payload is not that of the item accepted, which stands'),
  })
  .describe('The item is in the journal.');

export const refusedSchema = z
  .object({
    ok: z.literal(false),
    error: z.enum(REFUSAL_CODES).describe('Only `queue-full` is worth a retry'),
    message: z.string().describe('The cause and how to fix it, for people to read'),
  })
  .describe('The item was not accepted.');

export const submitResultSchema = z.discriminatedUnion('ok', [acceptedSchema, refusedSchema]);
export type SubmitResult = z.infer<typeof submitResultSchema>;
