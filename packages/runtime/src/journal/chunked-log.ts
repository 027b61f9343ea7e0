import * as z from 'zod';
import type { Bus, Stream, StreamMessage } from '../bus/bus.ts';
import { fromMsgpack, toMsgpack } from '../wire/codec.ts';
import type { Subjects } from '../wire/subjects.ts';

/** Well under the server's limit, also after the Base64 in which it answers a read. */
const PART_BYTES = 512 * 1024;

const slotSchema = z.object({
  /** Its own place, so that even a faithful copy that is published again is known for a stray. */
  sequence: z.int(),
  /** The content, or the sequence numbers of its parts. */
  content: z.union([z.instanceof(Uint8Array), z.array(z.int())]),
  /** No later slot has a part at or below this. */
  partsBefore: z.int(),
});

/** A value in its place. The content is null for a stray message that someone published to the subject. */
export interface LogRecord {
  readonly sequence: number;
  readonly content: Uint8Array | null;
}

/**
 * An ordered log of values of any size, each of a kind. One too large for a message goes in parts into a second
 * stream first; the conditional append that names the parts is still the one step that makes it count.
 */
export class ChunkedLog {
  readonly #subjects: Subjects;
  readonly #slots: Stream;
  readonly #parts: Stream;
  #latestPart = 0;

  constructor(bus: Bus, subjects: Subjects) {
    this.#subjects = subjects;
    this.#slots = bus.stream(subjects.stream);
    this.#parts = bus.stream(subjects.partStream);
  }

  exists(): Promise<boolean> {
    return this.#slots.exists();
  }

  async create(replicas: number): Promise<void> {
    await this.#parts.create(this.#subjects.part('*'), { replicas });
    await this.#slots.create(this.#subjects.journal('*'), { replicas });
  }

  async append(kind: string, bytes: Uint8Array, after: number): Promise<'appended' | 'conflict'> {
    const partsBefore = this.#latestPart;
    const parts = [];
    for (let start = 0; bytes.length > PART_BYTES && start < bytes.length; start += PART_BYTES) {
      parts.push(
        (this.#latestPart = await this.#parts.add(
          this.#subjects.part(kind),
          bytes.subarray(start, start + PART_BYTES),
        )),
      );
    }
    const slot = { sequence: after + 1, content: parts.length > 0 ? parts : bytes, partsBefore };
    return this.#slots.append(this.#subjects.journal(kind), toMsgpack(slot), after);
  }

  async lastSequence(): Promise<number> {
    return (await this.#slots.readLast(this.#subjects.journal('*')))?.sequence ?? 0;
  }

  async read(sequence: number): Promise<LogRecord | null> {
    return this.#open(await this.#slots.read(sequence));
  }

  async readLast(kind: string): Promise<LogRecord | null> {
    return this.#open(await this.#slots.readLast(this.#subjects.journal(kind)));
  }

  /** The first of the kind at or after the sequence number. */
  async readNext(kind: string, sequence: number): Promise<LogRecord | null> {
    return this.#open(await this.#slots.readNext(this.#subjects.journal(kind), sequence));
  }

  /** Deletes the values of these kinds before the sequence number. */
  async drop(kinds: readonly string[], before: number): Promise<void> {
    const first = await this.#slots.read(before);
    const partsBefore = (first && fromMsgpack(slotSchema, first.data)?.partsBefore) ?? 0;
    for (const kind of kinds) {
      await this.#slots.purge(this.#subjects.journal(kind), before);
      if (partsBefore > 0) await this.#parts.purge(this.#subjects.part(kind), partsBefore + 1);
    }
  }

  async #open(stored: StreamMessage | null): Promise<LogRecord | null> {
    if (!stored) return null;
    const { sequence } = stored;
    const slot = fromMsgpack(slotSchema, stored.data);
    if (slot?.sequence !== sequence) return { sequence, content: null };
    if (slot.content instanceof Uint8Array) return { sequence, content: slot.content };
    const pieces = [];
    for (const part of slot.content) {
      const piece = await this.#parts.read(part);
      // It has been dropped since the slot was read.
      if (!piece) return null;
      pieces.push(piece.data);
    }
    return { sequence, content: Buffer.concat(pieces) };
  }
}
