import type { Delivery } from '@cellflow/history';

/** The deliveries, or the removals, that are in the journal and may not be in their stream yet. */
export class Outbox {
  /** The number of the latest one that is known to have reached the stream. */
  published = 0;
  /** Oldest first. */
  pending: Delivery[] = [];

  markPublished(number: number): void {
    this.published = Math.max(this.published, number);
    while (this.pending[0] && this.pending[0].number <= this.published) this.pending.shift();
  }

  /** Takes over what a checkpoint holds. */
  restore(pending: readonly Delivery[]): void {
    this.pending = pending.filter(({ number }) => number > this.published);
  }
}
