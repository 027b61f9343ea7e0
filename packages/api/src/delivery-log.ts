import { MAX_KEPT_DELIVERIES } from '@cellflow/runtime';
import type { Delivery } from './types.ts';

/** A simulation's deliveries, or removals, of external items. It keeps as many of the latest as a live grid's stream does. */
export class DeliveryLog {
  /** By number. */
  readonly #deliveries = new Map<number, Delivery>();
  #latest = 0;

  add(deliveries: readonly Delivery[]): void {
    for (const delivery of deliveries) {
      this.#latest = delivery.number;
      this.#deliveries.set(delivery.number, delivery);
      this.#deliveries.delete(delivery.number - MAX_KEPT_DELIVERIES);
    }
  }

  /** The deliveries numbered above `after`, oldest first. */
  after(after: number): Delivery[] {
    const found: Delivery[] = [];
    for (let number = Math.max(after, this.#latest - MAX_KEPT_DELIVERIES) + 1; number <= this.#latest; number++) {
      const delivery = this.#deliveries.get(number);
      if (delivery) found.push(delivery);
    }
    return found;
  }
}
