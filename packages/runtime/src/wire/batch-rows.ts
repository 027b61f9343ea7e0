/**
 * How the messages of a batch are encoded: one row each, without the keys and the envelope that they would repeat.
 *
 *     ['tick', from, to, incarnation, epoch, round, attempt, hear, other]    the three numbers are `last`, or null
 *     ['report', from, to, incarnation, restless, tells, asks, cargo, other]
 *     [kind, from, to, body, parts, whole]                                   the last two only on a note update
 *
 * `other` holds the remaining fields, or is null if they have their usual values. Nearly all ticks and reports are then a
 * few numbers, which are checked here by hand because that is several times faster than their schemas.
 */
import { cargoSchema } from '@cellflow/history';
import type { AttemptId } from './attempt-id.ts';
import {
  asNoteUpdate,
  COORDINATOR,
  createMessage,
  isKind,
  type Message,
  type Report,
  reportSchema,
  type Tick,
  tickSchema,
} from './messages.ts';
import { parse } from './msgpack.ts';

type Row = readonly unknown[];

const NONE: readonly never[] = [];
const otherTickFields = tickSchema.omit({ incarnation: true, last: true, hear: true });
const otherReportFields = reportSchema.pick({ delivered: true, wakeAt: true, dropped: true, malformed: true });

const isUint = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
const isUintList = (value: unknown): value is number[] => Array.isArray(value) && value.every(isUint);
const isNode = (value: unknown): value is number => value === COORDINATOR || isUint(value);

function tickRow({ kind, from, to }: Message, tick: Tick): Row {
  const { incarnation, last, hear, welcome, down, brief, fed, scramble, draining, policy, closed, clear, via } = tick;
  const hasLists = down.length + brief.length + fed.length > 0;
  const isUsual = !hasLists && !scramble && !draining && !(welcome ?? policy ?? closed ?? clear ?? via);
  const other = isUsual ? null : { welcome, down, brief, fed, scramble, draining, policy, closed, clear, via };
  return [kind, from, to, incarnation, last?.epoch ?? null, last?.round ?? null, last?.attempt ?? null, hear, other];
}

const USUAL_TICK: Omit<Tick, 'incarnation' | 'last' | 'hear'> = {
  welcome: null,
  down: NONE,
  brief: NONE,
  fed: NONE,
  scramble: false,
  draining: false,
};

function lastOf(epoch: unknown, round: unknown, attempt: unknown): AttemptId | null | undefined {
  if (isUint(epoch) && isUint(round) && isUint(attempt)) return { epoch, round, attempt };
  return epoch === null ? null : undefined;
}

function tickOf(row: Row): Tick | undefined {
  const { 3: incarnation, 7: hear } = row;
  const last = lastOf(row[4], row[5], row[6]);
  const other = row[8] === null ? USUAL_TICK : parse(otherTickFields, row[8]);
  if (!isUint(incarnation) || last === undefined || !isUintList(hear) || !other) return undefined;
  const { welcome, down, brief, fed, scramble, draining, policy, closed, clear, via } = other;
  return { incarnation, last, welcome, down, hear, brief, fed, scramble, draining, policy, closed, clear, via };
}

function reportRow({ kind, from, to }: Message, report: Report): Row {
  const { incarnation, restless, tells, asks, cargo, delivered, wakeAt, dropped, malformed } = report;
  const isUsual = delivered.length === 0 && wakeAt === undefined && dropped === 0;
  const other = isUsual ? null : { delivered, wakeAt, dropped, malformed };
  return [kind, from, to, incarnation, restless, tells, asks, cargo, other];
}

const USUAL_REPORT: Pick<Report, 'delivered' | 'wakeAt' | 'dropped' | 'malformed'> = { delivered: NONE, dropped: 0 };

function reportOf(row: Row): Report | undefined {
  const { 3: incarnation, 4: restless, 5: tells, 6: asks } = row;
  if (!isUint(incarnation) || typeof restless !== 'boolean' || !isUintList(tells) || !isUintList(asks))
    return undefined;
  const cargo = row[7] === null ? null : parse(cargoSchema, row[7]);
  const other = row[8] === null ? USUAL_REPORT : parse(otherReportFields, row[8]);
  if (cargo === undefined || !other) return undefined;
  const { delivered, wakeAt, dropped, malformed } = other;
  return { incarnation, cargo, delivered, restless, wakeAt, tells, asks, dropped, malformed };
}

export function rowOf(message: Message): Row {
  if (isKind(message, 'tick')) return tickRow(message, message.body);
  if (isKind(message, 'report')) return reportRow(message, message.body);
  const { kind, from, to, body, parts, whole } = message;
  return parts === undefined ? [kind, from, to, body] : [kind, from, to, body, parts, whole];
}

/** Returns null if the row is malformed. `parseBody` returns undefined for a body that does not match its kind. */
export function messageOf(
  row: unknown,
  batch: Message,
  parseBody: (kind: string, body: unknown) => unknown,
): Message | null {
  if (!Array.isArray(row)) return null;
  const { 0: kind, 1: from, 2: to, 3: plainBody, 4: parts, 5: whole } = row as Row;
  if (typeof kind !== 'string' || !isNode(from) || !isNode(to)) return null;
  const isPacked = kind === 'tick' || kind === 'report';
  const body = isPacked ? (kind === 'tick' ? tickOf : reportOf)(row) : parseBody(kind, plainBody);
  if (body === undefined) return null;
  const message = createMessage(batch, kind, from, to, body, batch.policy);
  if (isPacked || parts === undefined) return message;
  return isUint(parts) && typeof whole === 'boolean' ? asNoteUpdate(message, parts, whole) : null;
}
