import * as z from 'zod';
import type { Bus, Stream, StreamInfo, StreamMessage } from '../bus/bus.ts';
import { ServerError } from '../bus/server-error.ts';
import { fromMsgpack, toMsgpack } from '../wire/msgpack.ts';
import type { Subjects } from '../wire/subjects.ts';

/** Half of the server's default limit on a message. A read returns it in Base64, which must fit that limit too. */
const MAX_PART_BYTES = 512 * 1024;

/** The record's own sequence number. If someone republishes an exact copy, the mismatch marks the copy as a stray. */
const slotSchema = z.object({ sequence: z.int() });

const storedRecordSchema = slotSchema.extend({
  /** The content, or the sequence numbers of its parts. */
  content: z.union([z.instanceof(Uint8Array), z.array(z.int())]),
  /** All parts of this record and of later records have a higher sequence number than this. `purge` relies on it. */
  partsBefore: z.int(),
});

/**
 * A value and its position. A `stray` is a message that was never a record, which any client can publish to the log's
 * subjects. A `malformed` or `incomplete` one was a record, and its fields or its parts are lost.
 */
export interface LogRecord {
  readonly sequence: number;
  readonly content: Uint8Array | 'stray' | 'malformed' | 'incomplete';
}

/** The parts of one value that have been written so far. */
interface WrittenParts {
  readonly bytes: Uint8Array;
  readonly partBytes: number;
  readonly partsBefore: number;
  readonly sequences: number[];
}

/**
 * An ordered log of values of any size. Each value has a kind, which is the last token of its subject.
 *
 * A value that is too large for one message is first written in parts to a second stream. Its record then lists those
 * parts, so the conditional append of the record is still the single, atomic commit point.
 */
export class ChunkedLog {
  readonly #bus: Bus;
  readonly #subjects: Subjects;
  readonly #records: Stream;
  readonly #parts: Stream;
  #lastPartSequence = 0;
  /** Kept until the value is appended, so that retries do not fill the server with copies of its parts. */
  #unappended: WrittenParts | null = null;

  constructor(bus: Bus, subjects: Subjects) {
    this.#bus = bus;
    this.#subjects = subjects;
    this.#records = bus.stream(subjects.stream);
    this.#parts = bus.stream(subjects.partStream);
  }

  info(): Promise<StreamInfo | null> {
    return this.#records.info();
  }

  /** Appends only if `after` is still the last sequence number. */
  async append(kind: string, bytes: Uint8Array, after: number): Promise<'appended' | 'conflict'> {
    const partBytes = Math.min(MAX_PART_BYTES, Math.floor(this.#bus.maxPayloadBytes / 2));
    const parts = bytes.length > partBytes ? await this.#writeParts(kind, bytes, partBytes) : null;
    const partsBefore = parts?.partsBefore ?? this.#lastPartSequence;
    const record = { sequence: after + 1, content: parts?.sequences ?? bytes, partsBefore };
    const outcome = await this.#records.append(this.#subjects.journal(kind), toMsgpack(record), after);
    if (outcome === 'appended') this.#unappended = null;
    return outcome;
  }

  /** The highest sequence number used so far, even if that message has been deleted. */
  async lastSequence(): Promise<number> {
    const info = await this.info();
    if (info) return info.lastSequence;
    throw new ServerError('missing', `Stream ${this.#subjects.stream} is gone.`, "Restore the server's store.");
  }

  async read(sequence: number): Promise<LogRecord | null> {
    return this.#decode(await this.#records.read(sequence));
  }

  async readLast(kind: string): Promise<LogRecord | null> {
    return this.#decode(await this.#records.readLast(this.#subjects.journal(kind)));
  }

  /** The first record of the kind, or of any for `*`, whose sequence number is `sequence` or higher. */
  async readNext(kind: string, sequence: number): Promise<LogRecord | null> {
    for (let next = sequence; ;) {
      const stored = await this.#records.readNext(this.#subjects.journal(kind), next);
      const record = await this.#decode(stored);
      if (record || !stored) return record;
      next = stored.sequence + 1;
    }
  }

  /** Deletes the records of these kinds whose sequence number is below `before`, and their parts. */
  async purge(kinds: readonly string[], before: number): Promise<void> {
    const first = await this.#records.readNext(this.#subjects.journal('*'), before);
    const partsBefore = (first && fromMsgpack(storedRecordSchema, first.data)?.partsBefore) ?? 0;
    for (const kind of kinds) {
      await this.#records.purge(this.#subjects.journal(kind), before);
      if (partsBefore > 0) await this.#parts.purge(this.#subjects.part(kind), partsBefore + 1);
    }
  }

  async #writeParts(kind: string, bytes: Uint8Array, partBytes: number): Promise<WrittenParts> {
    let parts = this.#unappended;
    if (parts?.partBytes !== partBytes || Buffer.compare(parts.bytes, bytes) !== 0) {
      parts = this.#unappended = { bytes, partBytes, partsBefore: this.#lastPartSequence, sequences: [] };
    }
    for (let start = parts.sequences.length * partBytes; start < bytes.length; start += partBytes) {
      const part = bytes.subarray(start, start + partBytes);
      this.#lastPartSequence = await this.#parts.add(this.#subjects.part(kind), part);
      parts.sequences.push(this.#lastPartSequence);
    }
    return parts;
  }

  async #decode(stored: StreamMessage | null): Promise<LogRecord | null> {
    if (!stored) return null;
    const { sequence, data } = stored;
    const record = fromMsgpack(storedRecordSchema, data);
    if ((record ?? fromMsgpack(slotSchema, data))?.sequence !== sequence) return { sequence, content: 'stray' };
    if (!record) return { sequence, content: 'malformed' };
    if (record.content instanceof Uint8Array) return { sequence, content: record.content };
    const parts = [];
    for (const partSequence of record.content) {
      const part = await this.#parts.read(partSequence);
      // A purge deletes a record before its parts.
      if (!part) return (await this.#records.read(sequence)) && { sequence, content: 'incomplete' };
      parts.push(part.data);
    }
    return { sequence, content: Buffer.concat(parts) };
  }
}
