import { setTimeout as sleep } from 'node:timers/promises';
import { type Delivery, deliverySchema } from '@cellflow/history';
import type { Bus, Stream } from '../bus/bus.ts';
import type { JournalState } from '../journal/journal-state.ts';
import type { Subjects } from '../wire/subjects.ts';
import { fromJson, toJson } from './messages.ts';

/** The stream drops its oldest deliveries beyond this many. */
export const MAX_KEPT_DELIVERIES = 1_000_000;

const POLL_EVERY_MS = 100;

const deliveryIn = (data: Uint8Array): Delivery | undefined => deliverySchema.safeParse(fromJson(data)).data;

/**
 * The durable stream of delivered items. The journal is the truth, and this is its outbox: each delivery is appended
 * on the condition that nothing came between, so it is there once even if two coordinators, or one twice, try.
 */
export class DeliveryStream {
  readonly #stream: Stream;
  readonly #subject: string;
  /** The end of the stream, if it is known. */
  #end: { readonly sequence: number; readonly number: number } | null = null;

  constructor(bus: Bus, subjects: Subjects) {
    this.#stream = bus.stream(subjects.deliveryStream);
    this.#subject = subjects.deliveries;
  }

  create(replicas: number): Promise<void> {
    return this.#stream.create(this.#subject, { replicas, maxMessages: MAX_KEPT_DELIVERIES });
  }

  /** Empties the outbox into the stream. If it rejects, call it again. */
  async publish(journalState: JournalState): Promise<void> {
    for (let next = journalState.outbox[0]; next; next = journalState.outbox[0]) {
      const end = this.#end ?? (await this.#findEnd());
      this.#end = null;
      if (next.number <= end.number) {
        journalState.outbox.shift();
        this.#end = end;
      } else if ((await this.#stream.append(this.#subject, toJson(next), end.sequence)) === 'appended') {
        this.#end = { sequence: end.sequence + 1, number: next.number };
      }
    }
  }

  /** The deliveries after the given number, as they come, through any outage of the server; until the signal. */
  async *follow(after: number, signal: AbortSignal): AsyncGenerator<Delivery> {
    // No delivery has a lower sequence number than its own number.
    let [sequence, number] = [after, after];
    while (!signal.aborted) {
      const stored = await this.#stream.readNext(this.#subject, sequence + 1).catch(() => null);
      if (!stored) {
        await sleep(POLL_EVERY_MS);
        continue;
      }
      sequence = stored.sequence;
      const delivery = deliveryIn(stored.data);
      if (!delivery || delivery.number <= number) continue;
      number = delivery.number;
      yield delivery;
    }
  }

  async #findEnd(): Promise<{ sequence: number; number: number }> {
    const last = await this.#stream.readLast(this.#subject);
    // Anything that is no delivery is a stray, and is passed over.
    for (
      let stored = last;
      stored;
      stored = stored.sequence > 1 ? await this.#stream.read(stored.sequence - 1) : null
    ) {
      const delivery = deliveryIn(stored.data);
      if (delivery) return { sequence: last?.sequence ?? 0, number: delivery.number };
    }
    return { sequence: last?.sequence ?? 0, number: 0 };
  }
}
