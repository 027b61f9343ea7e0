import * as z from 'zod';
import type { Bus, Stream, StreamMessage } from '../bus/bus.ts';
import { fromMsgpack, toMsgpack } from '../wire/codec.ts';
import type { Subjects } from '../wire/subjects.ts';

/** Well under the server's message limit, even in the reply to a read, which is encoded in Base64. */
const PART_BYTES = 512 * 1024;

const storedRecordSchema = z.object({
  /** The record's own sequence number. If someone republishes an exact copy, the mismatch marks the copy as invalid. */
  sequence: z.int(),
  /** The content, or the sequence numbers of its parts. */
  content: z.union([z.instanceof(Uint8Array), z.array(z.int())]),
  /** All parts of this record and of later records have a higher sequence number than this. `purge` relies on it. */
  partsBefore: z.int(),
});

/**
 * A value and its position. `content` is null for an invalid message, which any client can publish to the log's
 * subjects.
 */
export interface LogRecord {
  readonly sequence: number;
  readonly content: Uint8Array | null;
}

/**
 * An ordered log of values of any size. Each value has a kind, which is the last token of its subject.
 *
 * A value that is too large for one message is first written in parts to a second stream. Its record then lists those
 * parts, so the conditional append of the record is still the single, atomic commit point.
 */
export class ChunkedLog {
  readonly #subjects: Subjects;
  readonly #records: Stream;
  readonly #parts: Stream;
  #lastPartSequence = 0;

  constructor(bus: Bus, subjects: Subjects) {
    this.#subjects = subjects;
    this.#records = bus.stream(subjects.stream);
    this.#parts = bus.stream(subjects.partStream);
  }

  exists(): Promise<boolean> {
    return this.#records.exists();
  }

  async create(replicas: number): Promise<void> {
    await this.#parts.create(this.#subjects.part('*'), { replicas });
    await this.#records.create(this.#subjects.journal('*'), { replicas });
  }

  /** Appends only if `after` is still the last sequence number. */
  async append(kind: string, bytes: Uint8Array, after: number): Promise<'appended' | 'conflict'> {
    const partsBefore = this.#lastPartSequence;
    const content = bytes.length > PART_BYTES ? await this.#writeParts(kind, bytes) : bytes;
    const record = { sequence: after + 1, content, partsBefore };
    return this.#records.append(this.#subjects.journal(kind), toMsgpack(record), after);
  }

  async lastSequence(): Promise<number> {
    return (await this.#records.readLast(this.#subjects.journal('*')))?.sequence ?? 0;
  }

  async read(sequence: number): Promise<LogRecord | null> {
    return this.#decode(await this.#records.read(sequence));
  }

  async readLast(kind: string): Promise<LogRecord | null> {
    return this.#decode(await this.#records.readLast(this.#subjects.journal(kind)));
  }

  /** The first record of the kind whose sequence number is `sequence` or higher. */
  async readNext(kind: string, sequence: number): Promise<LogRecord | null> {
    return this.#decode(await this.#records.readNext(this.#subjects.journal(kind), sequence));
  }

  /** Deletes the records of these kinds whose sequence number is below `before`, and their parts. */
  async purge(kinds: readonly string[], before: number): Promise<void> {
    const first = await this.#records.read(before);
    const partsBefore = (first && fromMsgpack(storedRecordSchema, first.data)?.partsBefore) ?? 0;
    for (const kind of kinds) {
      await this.#records.purge(this.#subjects.journal(kind), before);
      if (partsBefore > 0) await this.#parts.purge(this.#subjects.part(kind), partsBefore + 1);
    }
  }

  /** Returns the sequence numbers of the parts. */
  async #writeParts(kind: string, bytes: Uint8Array): Promise<number[]> {
    const sequences = [];
    for (let start = 0; start < bytes.length; start += PART_BYTES) {
      const part = bytes.subarray(start, start + PART_BYTES);
      this.#lastPartSequence = await this.#parts.add(this.#subjects.part(kind), part);
      sequences.push(this.#lastPartSequence);
    }
    return sequences;
  }

  async #decode(stored: StreamMessage | null): Promise<LogRecord | null> {
    if (!stored) return null;
    const { sequence } = stored;
    const record = fromMsgpack(storedRecordSchema, stored.data);
    if (record?.sequence !== sequence) return { sequence, content: null };
    if (record.content instanceof Uint8Array) return { sequence, content: record.content };
    const parts = [];
    for (const partSequence of record.content) {
      const part = await this.#parts.read(partSequence);
      // The record was purged after we read it.
      if (!part) return null;
      parts.push(part.data);
    }
    return { sequence, content: Buffer.concat(parts) };
  }
}
