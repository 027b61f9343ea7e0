/** Writes a page that is one file, for `export` and `playground`. */
import { accessSync, constants, existsSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { writeAtomically } from '@cellflow/history';
import { InputError } from '@cellflow/scenario';

function cannotWrite(path: string, error: unknown): InputError {
  return new InputError(`Cannot write ${path}: ${(error as Error).message}`);
}

/** Call this before the work. Only a page is replaced, so that a slip of the hand loses no scenario or history. */
export function preparePageFile(path: string): void {
  if (!/\.html?$/i.test(path))
    throw new InputError(`${path} does not end in .html. Name the page, as in --out run.html.`);
  if (existsSync(path) && !statSync(path).isFile()) throw new InputError(`${path} is not a file. Choose another name.`);
  try {
    mkdirSync(dirname(path), { recursive: true });
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

/** Returns the file's size, as text. */
export function writePageFile(path: string, html: string): string {
  try {
    writeAtomically(path, html);
  } catch (error) {
    rmSync(`${path}.tmp`, { force: true });
    throw cannotWrite(path, error);
  }
  return `${(Buffer.byteLength(html) / 1e6).toFixed(1)} MB`;
}
