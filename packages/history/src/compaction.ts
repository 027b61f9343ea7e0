import * as z from 'zod';
import { type Events, eventsSchema, hasEvents, type RoundRecord } from './record.ts';
import { createSha256 } from './sha256.ts';

export const compactedSegmentSchema = z.object({
  /** The last round of the segment. Its first round is the one after the previous segment. */
  through: z.int().positive(),
  /** Pairs of a round and its events. Rounds with no events are omitted. */
  events: z.array(z.tuple([z.int(), eventsSchema])),
  /** The SHA-256 of the changes in the segment's rounds. */
  digest: z.string(),
});
/** What compaction keeps of a range of rounds: their events, to replay them, and a digest, to verify the replay. */
export type CompactedSegment = z.infer<typeof compactedSegmentSchema>;

export function isCompacted(stored: RoundRecord | CompactedSegment): stored is CompactedSegment {
  return 'through' in stored;
}

/** Builds a compacted segment from consecutive round records. */
export class SegmentCompactor {
  readonly #hash = createSha256();
  readonly #events: [number, Events][] = [];
  #through: number | null = null;

  add({ round, events, changes }: RoundRecord): void {
    if (hasEvents(events) || events.draining) this.#events.push([round, events]);
    // Hash arrays, not objects, so that the digest does not depend on the order of keys.
    const canonical = changes.map(({ cell, cargo: { color, entities, placed, deliveredIn }, delivered }) => [
      cell,
      color,
      entities.map(({ id, x, y }) => [id, x, y]),
      placed,
      delivered,
      ...(deliveredIn ? [deliveredIn] : []),
    ]);
    this.#hash.update(JSON.stringify(canonical));
    this.#through = round;
  }

  /** The segment for the records added so far, or null if there are none. */
  segment(): CompactedSegment | null {
    return this.#through === null
      ? null
      : { through: this.#through, events: [...this.#events], digest: this.#hash.hex() };
  }
}
