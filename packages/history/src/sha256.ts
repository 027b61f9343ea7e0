import { createHash } from 'node:crypto';

/** A running SHA-256 of UTF-8 text. A browser's bundle takes `createSha256` from sha256-in-browser.ts instead. */
export interface Sha256 {
  update(text: string): void;
  /** The hash of the text so far. More can be added afterward. */
  hex(): string;
}

export function createSha256(): Sha256 {
  const hash = createHash('sha256');
  return { update: (text) => void hash.update(text), hex: () => hash.copy().digest('hex') };
}
