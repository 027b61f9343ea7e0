const utf8 = new TextDecoder('utf-8', { fatal: true });

export function toJson(value: unknown): Uint8Array {
  return Buffer.from(JSON.stringify(value));
}

/** Returns undefined if the bytes are not JSON in UTF-8. */
export function fromJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(utf8.decode(bytes));
  } catch {
    return undefined;
  }
}

const COMMA = 0x2c;

/** The first items of a longer list, without reading the rest. Returns undefined if one of them contains a comma. */
export function startOfJsonList(bytes: Uint8Array, count: number): unknown {
  let end = 0;
  for (let item = 0; item < count && end !== -1; item++) end = bytes.indexOf(COMMA, end + 1);
  return end === -1 ? undefined : fromJson(Buffer.concat([bytes.subarray(0, end), Buffer.from(']')]));
}
