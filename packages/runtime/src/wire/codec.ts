import type { Policy } from '@cellflow/protocol';
import type { ZodType } from 'zod';
import { envelopeSchema, type Message, PROTOCOL_VERSION, runtimeKinds } from './messages.ts';
import { fromMsgpack, toMsgpack } from './msgpack.ts';

export type Decoded =
  | { readonly type: 'message'; readonly message: Message }
  /**
   * A `hello` or a rejection from a process with another scenario or protocol version. Its other messages are
   * `malformed`.
   */
  | { readonly type: 'incompatible'; readonly message: Message; readonly mismatch: 'scenario' | 'version' }
  | { readonly type: 'malformed' };

const MALFORMED: Decoded = { type: 'malformed' };

/** Encodes, decodes and validates the messages of one run. */
export class Codec {
  readonly #runId: string;
  readonly #bodySchemas: ReadonlyMap<string, ZodType>;

  constructor(runId: string, { noteKinds, steps }: Policy) {
    this.#runId = runId;
    this.#bodySchemas = new Map(Object.entries({ ...runtimeKinds, ...noteKinds, ...steps }));
  }

  encode(message: Message, trail = message.trail): Uint8Array {
    const { epoch, round, attempt, kind, from, to, parts, whole, body } = message;
    return toMsgpack({
      version: PROTOCOL_VERSION,
      run: this.#runId,
      epoch,
      round,
      attempt,
      kind,
      from,
      to,
      parts,
      whole,
      trail,
      body,
    });
  }

  decode(bytes: Uint8Array): Decoded {
    const message = fromMsgpack(envelopeSchema, bytes);
    const body = message && this.#bodySchemas.get(message.kind)?.safeParse(message.body);
    if (!message || !body?.success) return MALFORMED;
    message.body = body.data;
    if (message.version === PROTOCOL_VERSION && message.run === this.#runId) return { type: 'message', message };
    if (message.kind !== 'hello' && message.kind !== 'dismiss') return MALFORMED;
    return { type: 'incompatible', message, mismatch: message.version === PROTOCOL_VERSION ? 'scenario' : 'version' };
  }
}
