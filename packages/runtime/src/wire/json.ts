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
