import { closeSync, mkdirSync, openSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { acquireRecorderLock, type RecorderLock } from './recorder-lock.ts';
import {
  decodeRecords,
  encodeRecord,
  HEADER,
  highestRound,
  listSegments,
  messagesFolder,
  type Segment,
  segmentAt,
  skipHeader,
  type StoredRecord,
} from './segment.ts';

/** Segments are small, because reading a single round means reading one or two of them in full. */
const SEGMENT_BYTES = 512 * 1024;
const MIN_SEGMENTS = 8;

function highestRoundThrough(segment: Segment): number {
  const content = readFileSync(segment.path);
  const start = skipHeader(content, segment.path);
  return highestRound(start === null ? [] : decodeRecords(content, start).records, segment.afterRound);
}

/** The highest round in a run's recorded messages, or 0 if there are none. */
export function lastRecordedRound(run: string): number {
  const last = listSegments(run).at(-1);
  return last ? highestRoundThrough(last) : 0;
}

/**
 * Appends to a recording, and deletes its oldest segments to stay within a size limit. It never appends to a segment of
 * an earlier writer, so a partly written record needs no repair.
 */
export class RecordingWriter {
  readonly #run: string;
  readonly #limitBytes: number;
  readonly #segmentBytes: number;
  readonly #segmentSizes: { readonly path: string; bytes: number }[];
  readonly #lock: RecorderLock;
  #totalBytes: number;
  #segmentNumber: number;
  #highestRound: number;
  /** The segment being written, with its records. */
  #current: { readonly file: number; readonly size: { bytes: number }; readonly records: StoredRecord[] } | null = null;

  /** Rejects if another recorder is running, or if the recording has a later format version. */
  static async open(run: string, limitBytes: number): Promise<RecordingWriter> {
    mkdirSync(messagesFolder(run), { recursive: true });
    const lock = await acquireRecorderLock(run);
    try {
      return new RecordingWriter(run, limitBytes, lock);
    } catch (error) {
      lock.abandon();
      throw error;
    }
  }

  private constructor(run: string, limitBytes: number, lock: RecorderLock) {
    const segments = listSegments(run);
    this.#lock = lock;
    this.#run = run;
    this.#limitBytes = limitBytes;
    this.#segmentBytes = Math.min(SEGMENT_BYTES, limitBytes / MIN_SEGMENTS);
    this.#segmentSizes = segments.map(({ path }) => ({ path, bytes: statSync(path).size }));
    this.#totalBytes = this.#segmentSizes.reduce((sum, { bytes }) => sum + bytes, 0);
    this.#segmentNumber = segments.at(-1)?.number ?? 0;
    this.#highestRound = lastRecordedRound(run);
    if (lock.previousWasKilled) this.write([{ type: 'gap', cause: 'interrupted' }]);
  }

  /** If it throws, some of the records may be on disk; the next call begins a new segment. */
  write(records: readonly StoredRecord[]): void {
    try {
      for (let next = 0; next < records.length;) next = this.#fillSegment(records, next);
    } catch (error) {
      this.#closeSegment();
      throw error;
    }
  }

  close(): void {
    this.#closeSegment();
    this.#lock.release();
  }

  /** Writes records from index `first` on until the segment is full. Returns the index of the first one not written. */
  #fillSegment(records: readonly StoredRecord[], first: number): number {
    if (!this.#current) {
      const { path } = segmentAt(this.#run, this.#segmentNumber + 1, this.#highestRound);
      const size = { path, bytes: 0 };
      this.#current = { file: openSync(path, 'wx'), size, records: [] };
      this.#segmentNumber++;
      this.#segmentSizes.push(size);
    }
    const { file, size, records: written } = this.#current;
    const chunks: Buffer[] = size.bytes === 0 ? [HEADER] : [];
    let [next, bytes] = [first, size.bytes];
    for (const record of records.slice(first)) {
      const chunk = encodeRecord(record);
      chunks.push(chunk);
      written.push(record);
      next++;
      if ((bytes += chunk.length) >= this.#segmentBytes) break;
    }
    const content = Buffer.concat(chunks);
    size.bytes += content.length;
    this.#totalBytes += content.length;
    this.#deleteOldestSegments();
    writeFileSync(file, content);
    if (size.bytes >= this.#segmentBytes) this.#closeSegment();
    return next;
  }

  #deleteOldestSegments(): void {
    while (this.#totalBytes > this.#limitBytes && this.#segmentSizes.length > 1) {
      for (const { path, bytes } of this.#segmentSizes.splice(0, 1)) {
        rmSync(path, { force: true });
        this.#totalBytes -= bytes;
      }
    }
  }

  #closeSegment(): void {
    if (!this.#current) return;
    const { file, records } = this.#current;
    this.#current = null;
    this.#highestRound = highestRound(records, this.#highestRound);
    closeSync(file);
  }
}
