import type { Listener } from './bus.ts';

/** A message of this size takes milliseconds to handle. */
const LARGE_MESSAGE_BYTES = 32 * 1024;

/**
 * Lets a busy process keep reading from the server, which disconnects one that does not. A large message waits for its own
 * turn of the event loop, and any message that follows waits behind it, so the order is kept.
 */
export class Backlog {
  readonly #waiting: (() => void)[] = [];

  /** All listeners of a process whose order matters must pass through the same backlog. */
  listener(listener: Listener): Listener {
    return (data, reply, subject) => {
      if (this.#waiting.length === 0 && data.length < LARGE_MESSAGE_BYTES) listener(data, reply, subject);
      else if (this.#waiting.push(() => listener(data, reply, subject)) === 1) setImmediate(this.#handleNext);
    };
  }

  readonly #handleNext = (): void => {
    this.#waiting.shift()?.();
    if (this.#waiting.length > 0) setImmediate(this.#handleNext);
  };
}
