/**
 * A recording on disk. It is a row of files, so that the oldest can be deleted and a round can be found by name.
 * Each has a header line, then records: a length in four bytes, a type in one, and that many bytes.
 */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { attemptIdSchema, fromMsgpack } from '@cellflow/runtime';
import { InputError } from '@cellflow/scenario';
import { GAP_CAUSES, type GapCause, type Sighting } from './entries.ts';

/** Raise it only together with a way to read the version before. */
export const TRACE_FORMAT_VERSION = 1;
export const HEADER = Buffer.from(`cellflow messages ${TRACE_FORMAT_VERSION}\n`);

const ANY_HEADER = /^cellflow messages (\d+)\n/;
const LONGEST_HEADER = 32;
const NAME = /^(\d+)-after-round-(\d+)\.bin$/;
const PREFIX_BYTES = 5;
const RecordType = { bytes: 1, gap: 2, subscribed: 3 } as const;

export type Stored = Extract<Sighting, { type: keyof typeof RecordType }>;

export interface Segment {
  readonly path: string;
  /** From 1, with none left out until the oldest are deleted. */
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
    const match = NAME.exec(name);
    return match ? [{ path: join(folder, name), number: Number(match[1]), afterRound: Number(match[2]) }] : [];
  });
  return segments.sort((a, b) => a.number - b.number);
}

export function encodeRecord(stored: Stored): Buffer {
  const payload = stored.type === 'bytes' ? stored.bytes : Buffer.from(stored.type === 'gap' ? stored.cause : '');
  const record = Buffer.allocUnsafe(PREFIX_BYTES + payload.length);
  record.writeUInt32BE(payload.length);
  record.writeUInt8(RecordType[stored.type], PREFIX_BYTES - 1);
  record.set(payload, PREFIX_BYTES);
  return record;
}

/** Where the records begin, or null if the header is not whole. */
export function skipHeader(content: Buffer, path: string): number | null {
  const match = ANY_HEADER.exec(content.toString('latin1', 0, LONGEST_HEADER));
  if (!match) return null;
  if (Number(match[1]) === TRACE_FORMAT_VERSION) return match[0].length;
  throw new InputError(
    `${path} has format version ${Number(match[1])}, and this cellflow reads version ${TRACE_FORMAT_VERSION}. Open it with a newer cellflow.`,
  );
}

function decodeRecord(type: number, payload: Buffer): Stored | null {
  if (type === RecordType.bytes) return { type: 'bytes', bytes: payload };
  if (type === RecordType.subscribed) return { type: 'subscribed' };
  const cause = type === RecordType.gap ? payload.toString() : '';
  return Object.hasOwn(GAP_CAUSES, cause) ? { type: 'gap', cause: cause as GapCause } : null;
}

/** The sound records from `start` on, and where they end. Whatever follows is being written, or is damaged. */
export function decodeRecords(content: Buffer, start: number): { records: Stored[]; end: number } {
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

/** Rounds rise through a recording, so the last few messages tell, and the others need never be decoded. */
const TELLING_RECORDS = 256;

export function highestRound(records: readonly Stored[], atLeast: number): number {
  const rounds = records
    .slice(-TELLING_RECORDS)
    .map((record) => (record.type === 'bytes' ? (fromMsgpack(attemptIdSchema, record.bytes)?.round ?? 0) : 0));
  return Math.max(atLeast, ...rounds);
}
