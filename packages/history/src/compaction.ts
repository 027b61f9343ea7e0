import { createHash } from 'node:crypto';
import * as z from 'zod';
import { type Events, eventsSchema, type RoundRecord } from './record.ts';

export const compactedSegmentSchema = z.object({
  /** It stands for the rounds after the previous epitome, up to this one. */
  through: z.int().positive(),
  /** Only for the rounds that had any. */
  events: z.array(z.tuple([z.int(), eventsSchema])),
  /** Of the changes in those rounds. */
  digest: z.string(),
});
/** What is kept of rounds whose records have been dropped: enough to replay them, and to prove the replay right. */
export type CompactedSegment = z.infer<typeof compactedSegmentSchema>;

export function isCompacted(stored: RoundRecord | CompactedSegment): stored is CompactedSegment {
  return 'through' in stored;
}

/** Sums up consecutive records. */
export class SegmentCompactor {
  readonly #hash = createHash('sha256');
  readonly #events: [number, Events][] = [];
  #through: number | null = null;

  add({ round, events, changes }: RoundRecord): void {
    const { fail, recover, scramble, draining, feed } = events;
    if (fail.length + recover.length + scramble.length > 0 || draining || feed) this.#events.push([round, events]);
    // Lists, since the order of an object's keys is nobody's promise.
    const plain = changes.map(({ cell, cargo: { color, entities, placed }, delivered }) => [
      cell,
      color,
      entities.map(({ id, x, y }) => [id, x, y]),
      placed,
      delivered,
    ]);
    this.#hash.update(JSON.stringify(plain));
    this.#through = round;
  }

  /** Null if no record has been added. */
  segment(): CompactedSegment | null {
    return this.#through === null
      ? null
      : { through: this.#through, events: [...this.#events], digest: this.#hash.copy().digest('hex') };
  }
}
