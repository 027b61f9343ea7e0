/**
 * The format of a recording on disk. A recording is a sequence of segment files, so that the oldest can be deleted and
 * a round can be found from the file names. Each file has a header line, followed by records: a 4-byte length, a type
 * byte, and a payload of that length.
 */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { roundOf } from '@cellflow/runtime';
import { InputError } from '@cellflow/scenario';
import { GAP_CAUSES, type GapCause, type RawTraceRecord } from './entries.ts';

/** When raising this, keep the previous version readable. */
export const TRACE_FORMAT_VERSION = 1;
export const HEADER = Buffer.from(`cellflow messages ${TRACE_FORMAT_VERSION}\n`);

const ANY_HEADER = /^cellflow messages (\d+)\n/;
const MAX_HEADER_BYTES = 32;
const FILE_NAME = /^(\d+)-after-round-(\d+)\.bin$/;
const PREFIX_BYTES = 5;
const RecordType = { bytes: 1, gap: 2, subscribed: 3 } as const;

export type StoredRecord = Extract<RawTraceRecord, { type: keyof typeof RecordType }>;

export interface Segment {
  readonly path: string;
  /** Segments are numbered consecutively from 1. A missing number means that the segment was deleted. */
  readonly number: number;
  /** The highest round in the segments before it. */
  readonly afterRound: number;
}

export function messagesFolder(run: string): string {
  return join(run, 'messages');
}

export function segmentAt(run: string, number: number, afterRound: number): Segment {
  const name = `${String(number).padStart(6, '0')}-after-round-${afterRound}.bin`;
  return { path: join(messagesFolder(run), name), number, afterRound };
}

/** Oldest first. */
export function listSegments(run: string): Segment[] {
  const folder = messagesFolder(run);
  const segments = (existsSync(folder) ? readdirSync(folder) : []).flatMap((name) => {
    const match = FILE_NAME.exec(name);
    return match ? [{ path: join(folder, name), number: Number(match[1]), afterRound: Number(match[2]) }] : [];
  });
  return segments.sort((a, b) => a.number - b.number);
}

export function encodeRecord(stored: StoredRecord): Buffer {
  const payload = stored.type === 'bytes' ? stored.bytes : Buffer.from(stored.type === 'gap' ? stored.cause : '');
  const record = Buffer.allocUnsafe(PREFIX_BYTES + payload.length);
  record.writeUInt32BE(payload.length);
  record.writeUInt8(RecordType[stored.type], PREFIX_BYTES - 1);
  record.set(payload, PREFIX_BYTES);
  return record;
}

/** Returns the offset of the first record, or null if the header is incomplete. Throws for another format version. */
export function skipHeader(content: Buffer, path: string): number | null {
  const match = ANY_HEADER.exec(content.toString('latin1', 0, MAX_HEADER_BYTES));
  if (!match) return null;
  if (Number(match[1]) === TRACE_FORMAT_VERSION) return match[0].length;
  throw new InputError(
    `${path} has format version ${Number(match[1])}, and this cellflow reads version ${TRACE_FORMAT_VERSION}. Open it with a newer cellflow.`,
  );
}

function decodeRecord(type: number, payload: Buffer): StoredRecord | null {
  if (type === RecordType.bytes) return { type: 'bytes', bytes: payload };
  if (type === RecordType.subscribed) return { type: 'subscribed' };
  const cause = type === RecordType.gap ? payload.toString() : '';
  return Object.hasOwn(GAP_CAUSES, cause) ? { type: 'gap', cause: cause as GapCause } : null;
}

/** Decodes the valid records from `start` on, and returns where they end. Any later bytes are incomplete or damaged. */
export function decodeRecords(content: Buffer, start: number): { records: StoredRecord[]; end: number } {
  const records = [];
  let end = start;
  while (end + PREFIX_BYTES <= content.length) {
    const next = end + PREFIX_BYTES + content.readUInt32BE(end);
    if (next > content.length) break;
    const record = decodeRecord(content.readUInt8(end + PREFIX_BYTES - 1), content.subarray(end + PREFIX_BYTES, next));
    if (!record) break;
    records.push(record);
    end = next;
  }
  return { records, end };
}

/** Rounds increase through a recording, so only the last few records need decoding to find the highest. */
const TAIL_RECORDS = 256;

export function highestRound(records: readonly StoredRecord[], atLeast: number): number {
  const rounds = records
    .slice(-TAIL_RECORDS)
    .map((record) => (record.type === 'bytes' ? (roundOf(record.bytes) ?? 0) : 0));
  return Math.max(atLeast, ...rounds);
}
