import { accessSync, constants, existsSync, lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '@cellflow/scenario';
import type { Sweep } from './sweep.ts';
import { runsTable, summaryTable } from './tables.ts';
import type { SweepOutcome } from './worker-pool.ts';

export interface OutputOptions {
  /** The output folder. The default is a new folder under `runs`. */
  readonly out?: string | undefined;
  readonly overwrite?: boolean | undefined;
}

export interface OutputFiles {
  readonly plot: string;
  readonly summary: string;
  readonly runs: string;
}

function unusedFolder(name: string): string {
  for (let number = 1; ; number++) {
    const folder = join('runs', number === 1 ? name : `${name}-${number}`);
    if (!existsSync(folder)) return folder;
  }
}

/**
 * Checks that the folder can be written or created. It creates nothing, so an interrupted sweep leaves nothing behind.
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

/** A sweep's output files. The constructor checks that they can be written, so that a sweep fails before it runs. */
export class Output {
  readonly files: OutputFiles;
  readonly #sweep: Sweep;
  readonly #overwrite: boolean;

  constructor(sweep: Sweep, { out = unusedFolder(sweep.name), overwrite = false }: OutputOptions) {
    const named = (ending: string): string => join(out, sweep.name + ending);
    this.files = { plot: named('.svg'), summary: named('.csv'), runs: named('-runs.csv') };
    this.#sweep = sweep;
    this.#overwrite = overwrite;
    requireWritable(out);
    for (const file of [this.files.plot, this.files.summary, this.files.runs]) {
      const present = lstatSync(file, { throwIfNoEntry: false });
      if (present?.isDirectory()) throw new InputError(`${file} is a folder. Give another --out.`);
      if (present && !overwrite) throw new InputError(`${file} exists. Give another --out, or add --overwrite.`);
    }
  }

  write({ results, svg }: SweepOutcome): void {
    mkdirSync(dirname(this.files.plot), { recursive: true });
    this.#write(this.files.runs, runsTable(this.#sweep, results));
    this.#write(this.files.summary, summaryTable(this.#sweep, results));
    this.#write(this.files.plot, svg);
  }

  #write(file: string, text: string): void {
    // Remove the old file first. If it is a symbolic link, writing to it would overwrite the link's target.
    if (this.#overwrite) rmSync(file, { force: true });
    writeFileSync(file, text, { flag: 'wx' });
  }
}
