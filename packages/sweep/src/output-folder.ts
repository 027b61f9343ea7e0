import { accessSync, constants, existsSync, lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '@cellflow/scenario';

export interface OutputOptions {
  /** The output folder. The default is a new folder under `runs`. */
  readonly out?: string | undefined;
  readonly overwrite?: boolean | undefined;
}

/** A path under `runs` that does not exist yet. */
export function unusedFolder(name: string): string {
  for (let number = 1; ; number++) {
    const folder = join('runs', number === 1 ? name : `${name}-${number}`);
    if (!existsSync(folder)) return folder;
  }
}

/**
 * Checks that the folder can be written or created. It creates nothing, so an interrupted command leaves nothing behind.
 */
function requireWritable(folder: string): void {
  let existing = resolve(folder);
  while (!existsSync(existing)) existing = dirname(existing);
  try {
    // With the trailing dot, the call fails unless the path is a folder.
    accessSync(`${existing}/.`, constants.W_OK);
  } catch {
    throw new InputError(`${folder}: ${existing} is not a writable folder. Give another with --out.`);
  }
}

/** A command's output files. The constructor checks that they can be written, so that the command fails before it runs. */
export class OutputFolder<Key extends string> {
  readonly files: Readonly<Record<Key, string>>;
  readonly #overwrite: boolean;

  /** `names` are those of the files in the folder `out`. */
  constructor(out: string, names: Readonly<Record<Key, string>>, overwrite = false) {
    const paths = Object.entries<string>(names).map(([key, name]) => [key, join(out, name)] as const);
    this.files = Object.fromEntries(paths) as Record<Key, string>;
    this.#overwrite = overwrite;
    requireWritable(out);
    for (const [, file] of paths) {
      const present = lstatSync(file, { throwIfNoEntry: false });
      if (present?.isDirectory()) throw new InputError(`${file} is a folder. Give another --out.`);
      if (present && !overwrite) throw new InputError(`${file} exists. Give another --out, or add --overwrite.`);
    }
  }

  write(texts: Readonly<Record<Key, string>>): void {
    for (const key of Object.keys(texts) as Key[]) {
      const file = this.files[key];
      mkdirSync(dirname(file), { recursive: true });
      // Remove the old file first. If it is a symbolic link, writing to it would overwrite the link's target.
      if (this.#overwrite) rmSync(file, { force: true });
      writeFileSync(file, texts[key], { flag: 'wx' });
    }
  }
}
