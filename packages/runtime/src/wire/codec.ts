import { ANY_USER_POLICY, type Policy, POLICY_REVISIONS } from '@cellflow/protocol';
import type { ZodType } from 'zod';
import { attemptIdSchema } from './attempt-id.ts';
import { isBatch, messagesIn } from './batch.ts';
import { mismatchOf } from './identity.ts';
import { fromJson, startOfJsonList, toJson } from './json.ts';
import {
  type Envelope,
  envelopeSchema,
  type Message,
  policyLabel,
  PROTOCOL_VERSION,
  runtimeKinds,
} from './messages.ts';
import { decodeMsgpack, parse, toMsgpack } from './msgpack.ts';
import { type BodyParser, fromRows, ROUND_INDEX, roundIn, toRows } from './rows.ts';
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

const RUNTIME_SCHEMAS = new Map<string, ZodType>(Object.entries(runtimeKinds));
const POLICIES = new Map(POLICY_REVISIONS.map((policy) => [policyLabel(policy), policy]));
const POLICY_SCHEMAS = new Map(
  Array.from(POLICIES, ([label, { noteKinds, steps }]) => [label, new Map(Object.entries({ ...noteKinds, ...steps }))]),
);

/** The policy that a message between cells names. Undefined if it names none that this version has. */
export function policyOf({ policy }: Pick<Message, 'policy'>): Policy | undefined {
  return POLICIES.get(policy ?? '');
}

const USER_POLICY_LABEL = policyLabel(ANY_USER_POLICY);
/** In MessagePack this byte is a number, which no message is. */
const OPENING_BRACKET = 0x5b;

const deserialize = (bytes: Uint8Array): unknown =>
  bytes[0] === OPENING_BRACKET ? fromJson(bytes) : decodeMsgpack(bytes);

/** The round of a message of any run or version, without validating it. */
export function roundOf(bytes: Uint8Array): number | undefined {
  // A batch can be a megabyte long, and the recorder asks for the round of most.
  const value = bytes[0] === OPENING_BRACKET ? startOfJsonList(bytes, ROUND_INDEX + 1) : decodeMsgpack(bytes);
  return Array.isArray(value) ? roundIn(value) : parse(attemptIdSchema, value)?.round;
}

const parseBody: BodyParser = (kind, body, policy) => {
  const schema = RUNTIME_SCHEMAS.get(kind) ?? POLICY_SCHEMAS.get(policy ?? '')?.get(kind);
  return schema && parse(schema, body);
};

/** Whether the message belongs to a round. The others decide who may join the grid. */
export const isInRound = ({ kind }: Message): boolean => kind !== 'hello' && kind !== 'dismiss';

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

  /** A lone `hello` or `dismiss` is a map with the envelope's keys, which every version can read. The rest are rows. */
  encode(message: Message, trail = message.trail, maxPayloadBytes = Infinity): Uint8Array {
    if (!isInRound(message)) return toMsgpack({ version: PROTOCOL_VERSION, run: this.#runId, ...message, trail });
    const rows = toRows(this.#runId, message, trail);
    // JSON is faster, because Node has it built in. But it is longer, and cannot carry the Infinity that a user's note may hold.
    const json = message.policy === USER_POLICY_LABEL ? null : toJson(rows);
    return json && json.length <= maxPayloadBytes ? json : toMsgpack(rows);
  }

  /** Like `encode`, but splits a batch that is too large for the server. Each part gets the next trace context. */
  encodeToFit(
    message: Message,
    maxPayloadBytes: number,
    traceContext: TraceContext,
    trail = traceContext.next(),
  ): Uint8Array[] {
    const bytes = this.encode(message, trail, maxPayloadBytes);
    if (bytes.length <= maxPayloadBytes || !isBatch(message) || message.body.length === 1) return [bytes];
    const half = message.body.length >> 1;
    return [
      ...this.encodeToFit({ ...message, body: message.body.slice(0, half) }, maxPayloadBytes, traceContext, trail),
      ...this.encodeToFit({ ...message, body: message.body.slice(half) }, maxPayloadBytes, traceContext),
    ];
  }

  decode(bytes: Uint8Array): Decoded {
    const value = deserialize(bytes);
    const message = Array.isArray(value) ? fromRows(value, parseBody) : this.#fromMap(value);
    if (!message) return MALFORMED;
    const isKnownVersion = message.version === PROTOCOL_VERSION || (message.version === 1 && !!this.#firstPolicy);
    if (isKnownVersion && message.run === this.#runId) return { type: 'message', message };
    if (messagesIn(message).some(isInRound)) return MALFORMED;
    return {
      type: 'incompatible',
      message,
      mismatch: isKnownVersion ? mismatchOf(message.run, this.#runId) : 'version',
    };
  }

  /** It also fills in the policy of a recorded message that names none. */
  #fromMap(value: unknown): Envelope | null {
    const message = parse(envelopeSchema, value);
    if (!message) return null;
    if (this.#firstPolicy && !RUNTIME_SCHEMAS.has(message.kind)) message.policy ??= policyLabel(this.#firstPolicy);
    message.body = parseBody(message.kind, message.body, message.policy);
    return message.body === undefined ? null : message;
  }
}
