import { setTimeout as sleep } from 'node:timers/promises';
import type { Bus, Subjects } from '@cellflow/runtime';
import type { Sighting } from './entries.ts';
import type { Stored } from './segment.ts';

const MAX_WAITING_BYTES = 16 * 1024 * 1024;
/** What an entry of the queue costs beside its bytes. */
const OVERHEAD_BYTES = 128;
const POLL_EVERY_MS = 50;

/** Listens to a grid's messages, and keeps a bounded queue of them. It never answers, and never hears a probe. */
export class Tap {
  readonly #cleanups: readonly (() => void)[];
  #waiting: Stored[] = [];
  #waitingBytes = 0;

  constructor(bus: Bus, subjects: Subjects) {
    this.#cleanups = [
      bus.subscribe(subjects.allMessages, (bytes) => this.#add({ type: 'bytes', bytes }, bytes.length)),
      bus.onReconnect(() => this.#add({ type: 'gap', cause: 'disconnected' }, 0)),
    ];
  }

  /** What has come since the last call. */
  take(): Stored[] {
    const taken = this.#waiting;
    this.#waiting = [];
    this.#waitingBytes = 0;
    return taken;
  }

  /** Everything from now on, for as long as `goesOn` says. */
  async *sightings(goesOn: () => boolean | Promise<boolean>): AsyncGenerator<Sighting> {
    while (await goesOn()) {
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

  #add(stored: Stored, bytes: number): void {
    if (this.#waitingBytes > MAX_WAITING_BYTES) return;
    this.#waitingBytes += bytes + OVERHEAD_BYTES;
    this.#waiting.push(this.#waitingBytes > MAX_WAITING_BYTES ? { type: 'gap', cause: 'overflow' } : stored);
  }
}
