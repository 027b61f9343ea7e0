/** Finds a round in a file of JSON Lines by binary search. Its lines must begin with their `round`, in ascending order. */
import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';

const NEWLINE = 0x0a;
const CHUNK_BYTES = 1 << 16;
const ROUND_AT_START = /^\{"round":(\d+)/;

export interface RoundLine {
  /** 0 for a line that begins otherwise, as a compacted segment does. */
  readonly round: number;
  readonly text: string;
  /** The offset of the next line. */
  readonly end: number;
}

/** The text from `start` through the next newline. Null if there is none, as after an interrupted write. */
function lineFrom(file: number, start: number): RoundLine | null {
  const chunks: Buffer[] = [];
  for (let end = start; ;) {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    const chunk = buffer.subarray(0, readSync(file, buffer, 0, CHUNK_BYTES, end));
    if (chunk.length === 0) return null;
    const newline = chunk.indexOf(NEWLINE);
    chunks.push(newline < 0 ? chunk : chunk.subarray(0, newline + 1));
    end += newline < 0 ? chunk.length : newline + 1;
    if (newline < 0) continue;
    const text = Buffer.concat(chunks).toString();
    return { round: Number(ROUND_AT_START.exec(text)?.[1] ?? 0), text, end };
  }
}

/** The last line whose round is not later than `round`. */
function search(file: number, round: number): RoundLine | null {
  let found: RoundLine | null = null;
  // Every line that starts before `low` is early enough, and none that starts at or after `high` is.
  for (let [low, high] = [0, fstatSync(file).size]; low < high;) {
    const middle = Math.floor((low + high) / 2);
    const start = middle === 0 ? 0 : (lineFrom(file, middle - 1)?.end ?? high);
    const line = start < high ? lineFrom(file, start) : null;
    if (line && line.round <= round) [found, low] = [line, line.end];
    else high = middle;
  }
  return found;
}

/** Yields the last line whose round is not later than `round`, if there is one, and then every later line. */
export function* linesFromRound(path: string, round: number): Generator<RoundLine, void> {
  if (!existsSync(path)) return;
  const file = openSync(path, 'r');
  try {
    for (let line = search(file, round) ?? lineFrom(file, 0); line; line = lineFrom(file, line.end)) yield line;
  } finally {
    closeSync(file);
  }
}

/** The last line whose round is not later than `round`. */
export function lineAtRound(path: string, round: number): RoundLine | null {
  const [line] = linesFromRound(path, round);
  return line && line.round <= round ? line : null;
}
