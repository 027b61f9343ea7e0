import { createSha256 } from './sha256.ts';

/** The SHA-256 of a text, in hexadecimal. */
export function hashText(text: string): string {
  const hash = createSha256();
  hash.update(text);
  return hash.hex();
}
