import { randomInt } from 'node:crypto';
import type { Message } from './messages.ts';

/** Bounds the memory of a node that keeps receiving messages and never sends one. */
const MAX_RECEIVED_IDS = 8192;
const ORIGIN_MS = performance.timeOrigin;

/**
 * Labels each outgoing message with a sender id, a sequence number, and the messages received since the previous one
 * was sent. A trace reader can compute exact vector clocks from that, yet its size does not grow with the grid. The
 * protocol never reads it.
 */
export class TraceContext {
  readonly #senderId = randomInt(2 ** 32);
  #sentCount = 0;
  /** The sender id and sequence number of each message received, as a flat list of pairs. */
  #receivedIds: number[] = [];

  received({ trail }: Message): void {
    if (trail && this.#receivedIds.length < 2 * MAX_RECEIVED_IDS) this.#receivedIds.push(trail.life, trail.count);
  }

  /** Returns the trace context for the next outgoing message. */
  next(): Message['trail'] {
    const timeUs = Math.round((ORIGIN_MS + performance.now()) * 1000);
    const trail = { life: this.#senderId, count: ++this.#sentCount, timeUs, received: this.#receivedIds };
    this.#receivedIds = [];
    return trail;
  }
}
