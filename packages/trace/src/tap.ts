import { setTimeout as sleep } from 'node:timers/promises';
import type { Bus, Subjects } from '@cellflow/runtime';
import type { RawTraceRecord } from './entries.ts';
import type { StoredRecord } from './segment.ts';

const MAX_QUEUED_BYTES = 16 * 1024 * 1024;
/** The memory that a queued record needs in addition to its payload. */
const OVERHEAD_BYTES = 128;
const POLL_EVERY_MS = 50;

/**
 * Subscribes to a grid's messages, and buffers them in a bounded queue. It never replies, and never receives probes.
 */
export class Tap {
  readonly #cleanups: readonly (() => void)[];
  #queue: StoredRecord[] = [];
  #queuedBytes = 0;
  #refusal: Error | null = null;

  constructor(bus: Bus, subjects: Subjects) {
    bus.onRefusal((subject, error) => {
      if (subject === subjects.allMessages || subject === null) this.#refusal = error;
    });
    this.#cleanups = [
      bus.subscribe(subjects.allMessages, (bytes) => this.#add({ type: 'bytes', bytes }, bytes.length)),
      bus.onReconnect(() => this.#add({ type: 'gap', cause: 'disconnected' }, 0)),
    ];
  }

  /** Set if the server has denied the subscription, so that no message will come. */
  get refusal(): Error | null {
    return this.#refusal;
  }

  /** Removes and returns all queued records. */
  take(): StoredRecord[] {
    const taken = this.#queue;
    this.#queue = [];
    this.#queuedBytes = 0;
    return taken;
  }

  /** Yields the queued records, and then new ones for as long as `shouldContinue` returns true. */
  async *records(shouldContinue: () => boolean | Promise<boolean>): AsyncGenerator<RawTraceRecord> {
    while (await shouldContinue()) {
      if (this.#refusal) throw this.#refusal;
      const taken = this.take();
      yield* taken;
      if (taken.length === 0) yield { type: 'idle' };
      await sleep(POLL_EVERY_MS);
    }
    yield* this.take();
  }

  close(): void {
    for (const cleanup of this.#cleanups) cleanup();
  }

  #add(stored: StoredRecord, bytes: number): void {
    if (this.#queuedBytes > MAX_QUEUED_BYTES) return;
    this.#queuedBytes += bytes + OVERHEAD_BYTES;
    this.#queue.push(this.#queuedBytes > MAX_QUEUED_BYTES ? { type: 'gap', cause: 'overflow' } : stored);
  }
}
