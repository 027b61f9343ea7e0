/** Keeps the viewer's generated token in the observer's folder, so that an open page still works after a restart. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '@cellflow/history';

const FILE = 'viewer-token';

export function readToken(folder: string): string | undefined {
  try {
    return readFileSync(join(folder, FILE), 'utf8').trim() || undefined;
  } catch {
    return undefined;
  }
}

/** Only the file's owner may read it. */
export function keepToken(folder: string, token: string): void {
  if (readToken(folder) !== token) writeAtomically(join(folder, FILE), `${token}\n`, 0o600);
}
