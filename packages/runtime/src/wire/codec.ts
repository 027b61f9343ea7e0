import { type Policy, POLICY_REVISIONS } from '@cellflow/protocol';
import * as z from 'zod';
import { BATCH, isBatch, messagesIn } from './batch.ts';
import { messageOf, rowOf } from './batch-rows.ts';
import { mismatchOf } from './identity.ts';
import { envelopeSchema, type Message, policyLabel, PROTOCOL_VERSION, runtimeKinds } from './messages.ts';
import { fromMsgpack, parse, toMsgpack } from './msgpack.ts';
import type { TraceContext } from './trace-context.ts';

export type Decoded =
  | { readonly type: 'message'; readonly message: Message }
  /**
   * A `hello` or a rejection from a process with another scenario, policy file or protocol version. Its other messages are
   * `malformed`.
   */
  | { readonly type: 'incompatible'; readonly message: Message; readonly mismatch: 'scenario' | 'policy' | 'version' }
  | { readonly type: 'malformed' };

const MALFORMED: Decoded = { type: 'malformed' };

const RUNTIME_SCHEMAS = new Map<string, z.ZodType>(Object.entries(runtimeKinds));
const POLICIES = new Map(POLICY_REVISIONS.map((policy) => [policyLabel(policy), policy]));
const POLICY_SCHEMAS = new Map(
  Array.from(POLICIES, ([label, { noteKinds, steps }]) => [label, new Map(Object.entries({ ...noteKinds, ...steps }))]),
);

/** The policy that a message between cells names. Undefined if it names none that this version has. */
export function policyOf({ policy }: Pick<Message, 'policy'>): Policy | undefined {
  return POLICIES.get(policy ?? '');
}

const rowsOf = (messages: readonly Message[]): Uint8Array => toMsgpack(messages.map(rowOf));
const rowListSchema = z.custom<unknown[]>((rows) => Array.isArray(rows) && rows.length > 0);

/** Returns undefined if any part of the batch is malformed. */
function messagesOf(batch: Message, parseBody: (kind: string, body: unknown) => unknown): Message[] | undefined {
  const rows = batch.body instanceof Uint8Array ? fromMsgpack(rowListSchema, batch.body) : null;
  const messages = rows?.map((row) => messageOf(row, batch, parseBody));
  return messages?.every((message) => message !== null) ? messages : undefined;
}

/** Encodes, decodes and validates the messages of one run. */
export class Codec {
  readonly #runId: string;
  readonly #firstPolicy: Policy | undefined;

  /**
   * A reader of recordings gives the policy that the run started under. The codec then also takes protocol version 1,
   * which had no switches, and whose messages name no policy.
   */
  constructor(runId: string, firstPolicy?: Policy) {
    this.#runId = runId;
    this.#firstPolicy = firstPolicy;
  }

  encode(message: Message, trail = message.trail): Uint8Array {
    return this.#envelope(message, isBatch(message) ? rowsOf(message.body) : message.body, trail);
  }

  /** Like `encode`, but splits a batch that is too large for the server. Each part gets the next trace context. */
  encodeToFit(message: Message, maxPayloadBytes: number, traceContext: TraceContext): Uint8Array[] {
    if (!isBatch(message)) return [this.encode(message, traceContext.next())];
    const split = (messages: readonly Message[]): Uint8Array[] => {
      const rows = rowsOf(messages);
      // The other half is for the envelope, whose trace context may be long.
      if (rows.length <= maxPayloadBytes / 2 || messages.length === 1) return [rows];
      const half = messages.length >> 1;
      return [...split(messages.slice(0, half)), ...split(messages.slice(half))];
    };
    return split(message.body).map((rows) => this.#envelope(message, rows, traceContext.next()));
  }

  decode(bytes: Uint8Array): Decoded {
    const message = fromMsgpack(envelopeSchema, bytes);
    if (!message) return MALFORMED;
    const isPolicyMessage = message.kind !== BATCH && !RUNTIME_SCHEMAS.has(message.kind);
    if (this.#firstPolicy && isPolicyMessage) message.policy ??= policyLabel(this.#firstPolicy);
    const schemas = POLICY_SCHEMAS.get(message.policy ?? '');
    const parseBody = (kind: string, body: unknown): unknown => {
      const schema = RUNTIME_SCHEMAS.get(kind) ?? schemas?.get(kind);
      return schema && parse(schema, body);
    };
    message.body = message.kind === BATCH ? messagesOf(message, parseBody) : parseBody(message.kind, message.body);
    if (message.body === undefined) return MALFORMED;

    const isKnownVersion = message.version === PROTOCOL_VERSION || (message.version === 1 && !!this.#firstPolicy);
    if (isKnownVersion && message.run === this.#runId) return { type: 'message', message };
    if (messagesIn(message).some(({ kind }) => kind !== 'hello' && kind !== 'dismiss')) return MALFORMED;
    return {
      type: 'incompatible',
      message,
      mismatch: isKnownVersion ? mismatchOf(message.run, this.#runId) : 'version',
    };
  }

  #envelope(message: Message, body: unknown, trail: Message['trail']): Uint8Array {
    const { epoch, round, attempt, kind, from, to, policy, parts, whole } = message;
    const [version, run] = [PROTOCOL_VERSION, this.#runId];
    return toMsgpack({ version, run, epoch, round, attempt, kind, from, to, policy, parts, whole, trail, body });
  }
}
