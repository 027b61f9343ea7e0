import { Decoder, Encoder } from '@msgpack/msgpack';
import * as z from 'zod';

/** Without a limit, a corrupt length could allocate gigabytes. */
const MAX_ITEMS = 1 << 20;
const LIMITS = { maxArrayLength: MAX_ITEMS, maxMapLength: MAX_ITEMS, maxExtLength: 0 };
const BYTE_ORDER_MARK = Buffer.from('\uFEFF');

const encoder = new Encoder({ ignoreUndefined: true });
const decoder = new Decoder(LIMITS);
const rawStringDecoder = new Decoder({ ...LIMITS, rawStrings: true });

/** Returns a copy of the encoder's buffer, because the NATS client holds on to the bytes that it is given. */
export function toMsgpack(value: unknown): Uint8Array {
  return encoder.encode(value);
}

/** Decodes each string of `value` again from its bytes, which `raw` holds in the same place. */
function withExactStrings(value: unknown, raw: unknown): unknown {
  if (typeof value === 'string') return Buffer.from(raw as Uint8Array).toString();
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value;
  const rawAt = (key: string | number): unknown => (raw as Record<string | number, unknown>)[key];
  if (Array.isArray(value)) return value.map((item, index) => withExactStrings(item, rawAt(index)));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withExactStrings(item, rawAt(key))]));
}

function decodeExactly(bytes: Uint8Array): unknown {
  const value = decoder.decode(bytes);
  // The library drops a leading U+FEFF from a string of over 200 bytes.
  const mayHaveLostMark =
    bytes.length > 200 && Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes(BYTE_ORDER_MARK);
  return mayHaveLostMark ? withExactStrings(value, rawStringDecoder.decode(bytes)) : value;
}

/** A compiled schema is faster. But compiling would slow the first round, in which every cell uses several once. */
const USES_BEFORE_COMPILING = 100;
const usage = new WeakMap<z.ZodType, { uses: number; compiled?: z.ZodType }>();

/** Returns undefined unless the value matches the schema. */
export function parse<Value>(schema: z.ZodType<Value>, value: unknown): Value | undefined {
  let used = usage.get(schema);
  if (!used) usage.set(schema, (used = { uses: 0 }));
  if (!used.compiled && ++used.uses <= USES_BEFORE_COMPILING) return schema.safeParse(value, { jitless: true }).data;
  return (used.compiled ??= z.compile(schema)).safeParse(value).data as Value | undefined;
}

/** Returns undefined unless the bytes are MessagePack. */
export function decodeMsgpack(bytes: Uint8Array): unknown {
  try {
    return decodeExactly(bytes);
  } catch {
    return undefined;
  }
}

/** Returns null unless the bytes are MessagePack that matches the schema. */
export function fromMsgpack<Value>(schema: z.ZodType<Value>, bytes: Uint8Array): Value | null {
  return parse(schema, decodeMsgpack(bytes)) ?? null;
}
