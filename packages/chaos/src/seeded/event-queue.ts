import { Heap } from 'heap-js';

interface ScheduledEvent {
  readonly atMs: number;
  readonly order: number;
  readonly action: () => void;
}

/**
 * A simulated clock that jumps from one scheduled event to the next. Simultaneous events run in the order they were
 * scheduled.
 */
export class EventQueue {
  nowMs = 0;
  #scheduledCount = 0;
  readonly #events = new Heap<ScheduledEvent>((a, b) => a.atMs - b.atMs || a.order - b.order);

  after(delayMs: number, action: () => void): void {
    this.#events.push({ atMs: this.nowMs + delayMs, order: this.#scheduledCount++, action });
  }

  /** Runs events until the condition holds. Returns false if the deadline passes or the events run out first. */
  runUntil(condition: () => boolean, deadlineMs: number): boolean {
    while (!condition()) {
      const next = this.#events.peek();
      if (!next || next.atMs > deadlineMs) return false;
      this.#events.pop();
      this.nowMs = next.atMs;
      next.action();
    }
    return true;
  }
}
