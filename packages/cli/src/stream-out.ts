import { pipeline } from 'node:stream/promises';

/** Writes to standard output no faster than it is read, and stops when the reader does. */
export async function streamOut(chunks: AsyncIterable<string>): Promise<void> {
  try {
    await pipeline(chunks, process.stdout, { end: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
  }
}
