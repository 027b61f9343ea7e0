import { RecordingWriter } from './recording-writer.ts';
import type { Tap } from './tap.ts';

export const MEGABYTE = 1024 * 1024;
export const DEFAULT_TRACE_LIMIT_MEGABYTES = 256;

const WRITE_EVERY_MS = 50;

/**
 * Writes a tap's messages to a run folder. It stores the raw bytes and leaves decoding to the reader, so it is cheap.
 */
export class MessageRecorder {
  readonly #tap: Tap;
  readonly #writer: RecordingWriter;
  readonly #warn: (text: string) => void;
  readonly #timer: NodeJS.Timeout;
  #failing = false;

  static async start(
    tap: Tap,
    run: string,
    limitBytes: number,
    warn: (text: string) => void,
  ): Promise<MessageRecorder> {
    return new MessageRecorder(tap, await RecordingWriter.open(run, limitBytes), warn);
  }

  private constructor(tap: Tap, writer: RecordingWriter, warn: (text: string) => void) {
    this.#tap = tap;
    this.#warn = warn;
    this.#writer = writer;
    this.#writer.write([{ type: 'subscribed' }]);
    this.#timer = setInterval(() => this.#flush(), WRITE_EVERY_MS);
  }

  close(): void {
    clearInterval(this.#timer);
    this.#flush();
    this.#writer.close();
  }

  #flush(): void {
    const { refusal } = this.#tap;
    if (refusal) {
      clearInterval(this.#timer);
      this.#warn(`cannot record messages. ${refusal.message}`);
    }
    const records = this.#tap.take();
    if (records.length === 0) return;
    try {
      this.#writer.write(this.#failing ? [{ type: 'gap', cause: 'overflow' }, ...records] : records);
      this.#failing = false;
    } catch (error) {
      // A write error, such as a full disk, leaves a gap in the trace and must not affect the grid.
      if (!this.#failing) this.#warn(`cannot record messages, so the trace has a gap: ${(error as Error).message}`);
      this.#failing = true;
    }
  }
}
