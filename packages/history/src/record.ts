/** The schemas of a round record, which is how journals and run folders store a round. */
import { list, uint } from '@cellflow/base';
import * as z from 'zod';

const cellIds = list(uint);

export const cargoSchema = z.object({
  color: uint.nullable().describe("An index into the scenario's colors; null for an empty cell"),
  entities: list(z.object({ id: z.string(), x: z.number(), y: z.number() })).describe(
    "Positions are from the cell's centroid",
  ),
  placed: list(uint).describe("How many entities each of the cell's sources has placed"),
  deliveredIn: list(uint)
    .optional()
    .describe('Only on a target with `dwell`: for each color that ends there, the round of its latest delivery, or 0'),
});
/** A cell's durable state, which survives a crash: its entities, their color, the counts of its sources, and its dwell. */
export type Cargo = z.infer<typeof cargoSchema>;

export const NO_CARGO: Cargo = { color: null, entities: [], placed: [] };

export const changeSchema = z.object({ cell: uint, cargo: cargoSchema, delivered: list(z.string()) });
/** A cell's cargo after a round, and the ids of the entities delivered to it in that round. */
export type Change = z.infer<typeof changeSchema>;

/** An entity that was taken off a cell by a `clear` event. */
export interface RemovedEntity {
  readonly id: string;
  readonly cell: number;
}

export const itemSchema = z.object({ id: z.string(), color: uint, cell: uint, payload: z.string() });
/** An external item, to be placed by the source of `color` on `cell`. */
export type Item = z.infer<typeof itemSchema>;

export const policyRevisionSchema = z.object({
  name: z.string(),
  revision: z.int().positive().describe("The revision of the policy's rules"),
  hash: z.string().optional().describe("Only for a user's policy: the SHA-256 of its sources"),
});

/** The processes besides the cells, under the names that `cellflow kill` takes. */
export const SERVICES = ['coordinator', 'nats'] as const;
export type Service = (typeof SERVICES)[number];

/** Each optional key is omitted if it would be empty. */
export const eventsSchema = z.object({
  fail: cellIds,
  recover: cellIds,
  scramble: cellIds,
  draining: z.boolean(),
  /** The items accepted in this round: the scenario's demand, and then the external ones. */
  feed: list(itemSchema).optional(),
  /** The policy that every cell starts, with fresh control variables. */
  policy: policyRevisionSchema.optional(),
  close: cellIds.optional(),
  open: cellIds.optional(),
  /** These cells lose their entities before the round. A record's `changes` do not repeat that. */
  clear: cellIds.optional(),
  /** The services that have died and been replaced since the previous round. They have no effect on the traffic. */
  restarted: list(z.enum(SERVICES)).optional(),
});
/** A round's inputs from outside the protocol. The scenario and the events of all rounds determine the entire run. */
export type Events = z.infer<typeof eventsSchema>;

export const NO_EVENTS: Events = { fail: [], recover: [], scramble: [], draining: false };

/** Whether a fault or an action changed some cell from outside. */
export function disturbsCells({ fail, recover, scramble, policy, close, open, clear }: Events): boolean {
  return fail.length + recover.length + scramble.length > 0 || (policy ?? close ?? open ?? clear) !== undefined;
}

/** Whether the events differ from `NO_EVENTS` in more than `draining`. */
export function hasEvents(events: Events): boolean {
  return disturbsCells(events) || (events.feed ?? events.restarted) !== undefined;
}

export const roundRecordSchema = z.object({
  round: uint,
  events: eventsSchema,
  /** One for each cell whose cargo changed or that had a delivery, in order of cell id. */
  changes: list(changeSchema),
});
export type RoundRecord = z.infer<typeof roundRecordSchema>;
