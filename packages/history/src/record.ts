/** A round as it is stored, in a journal and in a run folder. */
import { uint } from '@cellflow/base';
import * as z from 'zod';

const cellIds = z.array(uint).readonly();

export const cargoSchema = z.object({
  color: uint.nullable().describe("An index into the scenario's colors; null for an empty cell"),
  entities: z
    .array(z.object({ id: z.string(), x: z.number(), y: z.number() }))
    .readonly()
    .describe("Positions are from the cell's centroid"),
  placed: z.array(uint).readonly().describe("How many entities each of the cell's sources has placed"),
});
/** What a cell holds, and keeps through a crash. */
export type Cargo = z.infer<typeof cargoSchema>;

export const NO_CARGO: Cargo = { color: null, entities: [], placed: [] };

export const changeSchema = z.object({ cell: uint, cargo: cargoSchema, delivered: z.array(z.string()).readonly() });
export type Change = z.infer<typeof changeSchema>;

export const itemSchema = z.object({ id: z.string(), color: uint, cell: uint, payload: z.string() });
/** Something from outside, for the source of that color on that cell to place. */
export type Item = z.infer<typeof itemSchema>;

export const eventsSchema = z.object({
  fail: cellIds,
  recover: cellIds,
  scramble: cellIds,
  draining: z.boolean(),
  /** Left out when there are none. */
  feed: z.array(itemSchema).readonly().optional(),
});
/** Everything from outside the protocol that bears on a round. With the scenario, events fix a whole run. */
export type Events = z.infer<typeof eventsSchema>;

export const NO_EVENTS: Events = { fail: [], recover: [], scramble: [], draining: false };

export const roundRecordSchema = z.object({
  round: uint,
  events: eventsSchema,
  /** By rising cell id: each cell whose cargo changed, or that delivered. */
  changes: z.array(changeSchema).readonly(),
});
export type RoundRecord = z.infer<typeof roundRecordSchema>;
