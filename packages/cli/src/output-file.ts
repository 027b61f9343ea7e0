/** Writes a command's result that is one file: a page or a picture. */
import { accessSync, constants, existsSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { writeAtomically } from '@cellflow/history';
import { InputError } from '@cellflow/scenario';

function cannotWrite(path: string, error: unknown): InputError {
  return new InputError(`Cannot write ${path}: ${(error as Error).message}`);
}

interface FileKind {
  readonly pattern: RegExp;
  readonly complaint: string;
}

export const PAGE: FileKind = {
  pattern: /\.html?$/i,
  complaint: 'does not end in .html. Name the page, as in --out run.html.',
};
export const PICTURE: FileKind = {
  pattern: /\.svg$/i,
  complaint: 'does not end in .svg. Name the picture, as in --svg floor.svg.',
};

/** Call this before the work. Only a file of that kind is replaced, so that a slip of the hand loses no scenario or history. */
export function prepareOutputFile(path: string, { pattern, complaint }: FileKind): void {
  if (!pattern.test(path)) throw new InputError(`${path} ${complaint}`);
  if (existsSync(path) && !statSync(path).isFile()) throw new InputError(`${path} is not a file. Choose another name.`);
  try {
    mkdirSync(dirname(path), { recursive: true });
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

/** Returns the file's size, as text. */
export function writeOutputFile(path: string, text: string): string {
  try {
    writeAtomically(path, text);
  } catch (error) {
    rmSync(`${path}.tmp`, { force: true });
    throw cannotWrite(path, error);
  }
  return `${(Buffer.byteLength(text) / 1e6).toFixed(1)} MB`;
}
