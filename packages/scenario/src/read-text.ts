import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { InputError } from './input-error.ts';
import { LIMITS } from './limits.ts';
import { lineAt, normalizeText } from './lines.ts';
import { type InputLocation, rejectInput } from './problems.ts';

const CHUNK_BYTES = 1 << 16;
const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file. Check the path.',
  ENOTDIR: 'there is no such file. Check the path.',
  EISDIR: 'it is a folder. Name a file in it.',
  EACCES: "permission is denied. Check the file's permissions.",
};

export const TOO_LARGE = `it is larger than the limit of ${LIMITS.fileBytes / 2 ** 20} MiB. Use a smaller floor.`;

/** Returns null if the file exceeds the size limit. A pipe reports no size, so the read loop enforces the limit too. */
function readBytes(file: string): Buffer | null {
  const descriptor = openSync(file, 'r');
  try {
    if (fstatSync(descriptor).size > LIMITS.fileBytes) return null;
    const chunks: Buffer[] = [];
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    for (let total = 0; total <= LIMITS.fileBytes;) {
      const size = readSync(descriptor, chunk);
      if (size === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(chunk.subarray(0, size)));
      total += size;
    }
    return null;
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Detects the encoding from the byte order mark. Without one, UTF-16 is recognized by the zero byte in the first
 * character, which is ASCII in all our formats.
 */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

const remedyFor = (file: string, usual: string): string =>
  /\.(csv|xlsx?|ods)$/i.test(file) ? 'In the spreadsheet, save it as "CSV UTF-8".' : usual;

function decode(bytes: Buffer, file: string): string {
  const encoding = encodingOf(bytes);
  const text = normalizeText(new TextDecoder(encoding).decode(bytes));
  if (text.includes('\0'))
    rejectInput({ file }, `this is not UTF-8 or UTF-16 text. ${remedyFor(file, 'Unpack it, or save it as UTF-8.')}`);
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = lineAt(text, text.indexOf('\uFFFD'));
    rejectInput(
      { file, line },
      `this line is not valid ${encoding.toUpperCase()}. ${remedyFor(file, 'Save the file as UTF-8.')}`,
    );
  }
  return text;
}

/** Reads a text file. If it cannot be read, the error is reported at `namedAt`, where the input names the file. */
export function readText(file: string, namedAt: InputLocation = {}): string {
  try {
    return decode(readBytes(file) ?? rejectInput(namedAt, `${file}: cannot be read: ${TOO_LARGE}`), file);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code = 'unknown' } = error as NodeJS.ErrnoException;
    return rejectInput(namedAt, `${file}: cannot be read: ${REASONS[code] ?? `the system reported ${code}.`}`);
  }
}

/** Resolves `file`, which is named in the file at `path`, relative to that file's directory. */
export function resolveRelativeTo(path: string | undefined, file: string): string {
  return isAbsolute(file) ? file : join(dirname(path ?? '.'), file);
}
