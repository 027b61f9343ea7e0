import { renameSync, writeFileSync } from 'node:fs';

const MAX_RENAME_ATTEMPTS = 100;
const RENAME_RETRY_DELAY_MS = 20;

/** Windows refuses to replace a file while a reader or a virus scanner has it open, so there this retries for 2 s. */
export function renameOver(from: string, to: string): void {
  for (let attempt = 1; ; attempt++) {
    try {
      return renameSync(from, to);
    } catch (error) {
      const isInUse = ['EPERM', 'EACCES', 'EBUSY'].includes((error as NodeJS.ErrnoException).code ?? '');
      if (process.platform !== 'win32' || !isInUse || attempt === MAX_RENAME_ATTEMPTS) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RENAME_RETRY_DELAY_MS);
    }
  }
}

/** Replaces a file so that readers see either the old content or the new, and never a partial write. */
export function writeAtomically(path: string, text: string, mode = 0o644): void {
  writeFileSync(`${path}.tmp`, text, { mode });
  renameOver(`${path}.tmp`, path);
}
