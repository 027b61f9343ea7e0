import type { Policy } from '@cellflow/protocol';
import { Decoder, Encoder } from '@msgpack/msgpack';
import type { ZodType } from 'zod';
import { envelopeSchema, type Message, PROTOCOL_VERSION, runtimeKinds } from './messages.ts';

/** No list or text in a message is longer than the message. The decoder would otherwise believe claims of gigabytes. */
const MAX_ITEMS = 1 << 20;

const encoder = new Encoder({ ignoreUndefined: true });
const decoder = new Decoder({
  maxStrLength: MAX_ITEMS,
  maxBinLength: MAX_ITEMS,
  maxArrayLength: MAX_ITEMS,
  maxMapLength: MAX_ITEMS,
  maxExtLength: 0,
});

/** The bytes are a copy, since the NATS client keeps what it is given. */
export function toMsgpack(value: unknown): Uint8Array {
  return encoder.encode(value);
}

/** Null for anything that is not MessagePack of the schema's shape. */
export function fromMsgpack<Value>(schema: ZodType<Value>, bytes: Uint8Array): Value | null {
  try {
    return schema.safeParse(decoder.decode(bytes)).data ?? null;
  } catch {
    return null;
  }
}

export type Decoded =
  | { readonly type: 'message'; readonly message: Message }
  /** From a process with another scenario or protocol version. Only hellos and dismissals cross that line. */
  | { readonly type: 'incompatible'; readonly message: Message; readonly differs: 'scenario' | 'version' }
  | { readonly type: 'malformed' };

const MALFORMED: Decoded = { type: 'malformed' };

/** Turns the messages of one run into bytes and back. */
export class Codec {
  readonly #run: string;
  readonly #kinds: ReadonlyMap<string, ZodType>;

  constructor(run: string, { noteKinds, steps }: Policy) {
    this.#run = run;
    this.#kinds = new Map(Object.entries({ ...runtimeKinds, ...noteKinds, ...steps }));
  }

  encode(message: Message, trail = message.trail): Uint8Array {
    const { epoch, round, attempt, kind, from, to, parts, whole, body } = message;
    return toMsgpack({
      version: PROTOCOL_VERSION,
      run: this.#run,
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
    const body = message && this.#kinds.get(message.kind)?.safeParse(message.body);
    if (!message || !body?.success) return MALFORMED;
    message.body = body.data;
    if (message.version === PROTOCOL_VERSION && message.run === this.#run) return { type: 'message', message };
    if (message.kind !== 'hello' && message.kind !== 'dismiss') return MALFORMED;
    return { type: 'incompatible', message, differs: message.version === PROTOCOL_VERSION ? 'scenario' : 'version' };
  }
}
