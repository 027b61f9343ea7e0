import { Heap } from 'heap-js';

interface Appointment {
  readonly atMs: number;
  readonly order: number;
  readonly action: () => void;
}

/** A clock that jumps from one appointment to the next. */
export class Timeline {
  nowMs = 0;
  #made = 0;
  readonly #appointments = new Heap<Appointment>((a, b) => a.atMs - b.atMs || a.order - b.order);

  after(delayMs: number, action: () => void): void {
    this.#appointments.push({ atMs: this.nowMs + delayMs, order: this.#made++, action });
  }

  /** False if time ran out first. */
  runUntil(condition: () => boolean, deadlineMs: number): boolean {
    while (!condition()) {
      const next = this.#appointments.peek();
      if (!next || next.atMs > deadlineMs) return false;
      this.#appointments.pop();
      this.nowMs = next.atMs;
      next.action();
    }
    return true;
  }
}
