import { pipeline } from 'node:stream/promises';

/** Streams to standard output with backpressure, and returns normally if the reader closes the pipe. */
export async function streamOut(chunks: AsyncIterable<string>): Promise<void> {
  try {
    await pipeline(chunks, process.stdout, { end: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
  }
}
