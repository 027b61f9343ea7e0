import { randomInt } from 'node:crypto';
import type { Message } from './messages.ts';

/** A sender that only ever receives would otherwise gather receipts without end. */
const MAX_RECEIPTS = 8192;
const ORIGIN_MS = performance.timeOrigin;

/**
 * Marks each message with its place in its sender's life, and with what the sender has received since its previous one.
 * That is all a tracer needs to work out true vector clocks, at a size that does not grow with the grid. No decision
 * reads it.
 */
export class TraceContext {
  readonly #life = randomInt(2 ** 32);
  #count = 0;
  #receipts: number[] = [];

  received({ trail }: Message): void {
    if (trail && this.#receipts.length < 2 * MAX_RECEIPTS) this.#receipts.push(trail.life, trail.count);
  }

  /** For the next message sent. */
  next(): Message['trail'] {
    const timeUs = Math.round((ORIGIN_MS + performance.now()) * 1000);
    const trail = { life: this.#life, count: ++this.#count, timeUs, received: this.#receipts };
    this.#receipts = [];
    return trail;
  }
}
