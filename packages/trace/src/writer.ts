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
  type Stored,
} from './segment.ts';

/** A look at one round reads a segment or two, so they are small. */
const SEGMENT_BYTES = 512 * 1024;
const MIN_SEGMENTS = 8;

function roundsThrough(segment: Segment): number {
  const content = readFileSync(segment.path);
  const start = skipHeader(content, segment.path);
  return highestRound(start === null ? [] : decodeRecords(content, start).records, segment.afterRound);
}

/** The latest round that a run folder has messages of. */
export function lastRecordedRound(run: string): number {
  const last = listSegments(run).at(-1);
  return last ? roundsThrough(last) : 0;
}

/**
 * Appends to a recording, and deletes its oldest segments to stay within a bound. It never writes to a segment that an
 * earlier writer began, so a torn end needs no repair.
 */
export class Writer {
  readonly #run: string;
  readonly #limitBytes: number;
  readonly #segmentBytes: number;
  readonly #kept: { readonly path: string; bytes: number }[];
  readonly #lock: RecorderLock;
  #totalBytes: number;
  #number: number;
  #round: number;
  /** The segment being written, with its records. */
  #open: { readonly file: number; readonly size: { bytes: number }; readonly records: Stored[] } | null = null;

  /** Rejects if another recorder is running, or if the recording has a later format version. */
  static async open(run: string, limitBytes: number): Promise<Writer> {
    mkdirSync(messagesFolder(run), { recursive: true });
    const lock = await acquireRecorderLock(run);
    try {
      return new Writer(run, limitBytes, lock);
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
    this.#kept = segments.map(({ path }) => ({ path, bytes: statSync(path).size }));
    this.#totalBytes = this.#kept.reduce((sum, { bytes }) => sum + bytes, 0);
    this.#number = segments.at(-1)?.number ?? 0;
    this.#round = lastRecordedRound(run);
    if (lock.previousWasKilled) this.write([{ type: 'gap', cause: 'interrupted' }]);
  }

  /** If it throws, some of the records may be on disk; the next call begins a new segment. */
  write(records: readonly Stored[]): void {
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

  /** Writes records from `first` on until the segment is full, and returns the index of the next. */
  #fillSegment(records: readonly Stored[], first: number): number {
    if (!this.#open) {
      const { path } = segmentAt(this.#run, this.#number + 1, this.#round);
      const size = { path, bytes: 0 };
      this.#open = { file: openSync(path, 'wx'), size, records: [] };
      this.#number++;
      this.#kept.push(size);
    }
    const { file, size, records: written } = this.#open;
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
    this.#trim();
    writeFileSync(file, content);
    if (size.bytes >= this.#segmentBytes) this.#closeSegment();
    return next;
  }

  #trim(): void {
    while (this.#totalBytes > this.#limitBytes && this.#kept.length > 1) {
      for (const { path, bytes } of this.#kept.splice(0, 1)) {
        rmSync(path, { force: true });
        this.#totalBytes -= bytes;
      }
    }
  }

  #closeSegment(): void {
    if (!this.#open) return;
    const { file, records } = this.#open;
    this.#open = null;
    this.#round = highestRound(records, this.#round);
    closeSync(file);
  }
}
