import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Resolves a path against the root of the package, whether this code runs from source or from a bundle. */
export function installedPath(...path: readonly string[]): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'bin', 'cellflow.js'))) {
    if (folder === dirname(folder)) throw new Error("cellflow's own files are missing. Install it again.");
    folder = dirname(folder);
  }
  return join(folder, ...path);
}
