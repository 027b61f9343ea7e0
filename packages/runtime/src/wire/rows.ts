/**
 * The compact form of a message or a batch: a list with the envelope, and then one row for each message. docs/messages.md
 * has the layout. Most of what is sent is then a few numbers. They are checked here by hand, which is several times faster
 * than by their schemas.
 */
import { cargoSchema } from '@cellflow/history';
import type { AttemptId } from './attempt-id.ts';
import { BATCH, messagesIn, unwrapped } from './batch.ts';
import {
  asNoteUpdate,
  COORDINATOR,
  createMessage,
  type Envelope,
  isKind,
  type Message,
  PROTOCOL_VERSION,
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
  const isUsual = delivered.length === 0 && dropped === 0 && (wakeAt ?? malformed) === undefined;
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

function rowOf(message: Message): Row {
  if (isKind(message, 'tick')) return tickRow(message, message.body);
  if (isKind(message, 'report')) return reportRow(message, message.body);
  const { kind, from, to, body, parts, whole } = message;
  return parts === undefined ? [kind, from, to, body] : [kind, from, to, body, parts, whole];
}

/** Returns undefined for a body that does not match the schema of its kind. */
export type BodyParser = (kind: string, body: unknown, policy: string | undefined) => unknown;

function messageOf(row: unknown, batch: Message, parseBody: BodyParser): Message | null {
  if (!Array.isArray(row)) return null;
  const { 0: kind, 1: from, 2: to, 3: plainBody, 4: parts, 5: whole } = row as Row;
  if (typeof kind !== 'string' || !isNode(from) || !isNode(to)) return null;
  const isPacked = kind === 'tick' || kind === 'report';
  const body = isPacked ? (kind === 'tick' ? tickOf : reportOf)(row) : parseBody(kind, plainBody, batch.policy);
  if (body === undefined) return null;
  const message = createMessage(batch, kind, from, to, body, batch.policy);
  if (isPacked || parts === undefined) return message;
  return isUint(parts) && typeof whole === 'boolean' ? asNoteUpdate(message, parts, whole) : null;
}

const FIRST_ROW = 9;

export function toRows(run: string, envelope: Message, trail: Message['trail']): Row {
  const { epoch, round, attempt, from, to, policy = null } = envelope;
  const context = trail ? [trail.life, trail.count, trail.timeUs, trail.received] : null;
  const rows: unknown[] = [PROTOCOL_VERSION, run, epoch, round, attempt, from, to, policy, context];
  for (const message of messagesIn(envelope)) rows.push(rowOf(message));
  return rows;
}

function trailOf(context: unknown): Message['trail'] | null {
  if (!Array.isArray(context)) return context === null ? undefined : null;
  const { 0: life, 1: count, 2: timeUs, 3: received } = context as Row;
  return isUint(life) && isUint(count) && isUint(timeUs) && isUintList(received)
    ? { life, count, timeUs, received }
    : null;
}

/** Returns null if any part is malformed. */
export function fromRows(rows: Row, parseBody: BodyParser): Envelope | null {
  const { 0: version, 1: run, 2: epoch, 3: round, 4: attempt, 5: from, 6: to, 7: label } = rows;
  const trail = trailOf(rows[8]);
  if (!isUint(version) || typeof run !== 'string' || !isUint(epoch) || !isUint(round) || !isUint(attempt)) return null;
  if (!isNode(from) || !isNode(to) || (label !== null && typeof label !== 'string') || trail === null) return null;
  const messages: Message[] = [];
  const batch = createMessage({ epoch, round, attempt }, BATCH, from, to, messages, label ?? undefined);
  for (let index = FIRST_ROW; index < rows.length; index++) {
    const message = messageOf(rows[index], batch, parseBody);
    if (!message) return null;
    messages.push(message);
  }
  if (messages.length === 0) return null;
  const { kind, policy, parts, whole, body } = unwrapped(batch);
  return { version, run, epoch, round, attempt, kind, from, to, policy, parts, whole, trail, body };
}

export const ROUND_INDEX = 3;

export function roundIn({ [ROUND_INDEX]: round }: Row): number | undefined {
  return isUint(round) ? round : undefined;
}
