/** Reads and writes the small text files that are kept beside the private server's streams. */
import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { writeAtomically } from '@cellflow/history';

/** Empty if the file is missing or unreadable. */
export function textOf(file: string): string {
  try {
    return statSync(file).isFile() ? readFileSync(file, 'latin1') : '';
  } catch {
    return '';
  }
}

/** Leaves a file that already holds the text, so that a restart of the server needs no room on the disk. */
export function writeIfChanged(file: string, text: string): void {
  if (textOf(file) === text) return;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeAtomically(file, text);
  } catch (error) {
    const remedy = 'Make room on its disk, or check its permissions.';
    throw new Error(`Cannot write ${file} (${(error as Error).message}). ${remedy}`, { cause: error });
  }
}
