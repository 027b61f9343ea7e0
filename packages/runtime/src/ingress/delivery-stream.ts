import { type Delivery, deliverySchema } from '@cellflow/history';
import type { Bus, Stream, StreamMessage } from '../bus/bus.ts';
import type { JournalState } from '../journal/journal-state.ts';
import { poll } from '../journal/poll-stream.ts';
import type { Subjects } from '../wire/subjects.ts';
import { fromJson, toJson } from './messages.ts';

/** The stream discards its oldest deliveries when it holds more than this. */
export const MAX_KEPT_DELIVERIES = 1_000_000;

const POLL_INTERVAL_MS = 100;

interface StreamEnd {
  /** The sequence number of the last message. */
  readonly sequence: number;
  /** The `number` of the last delivery. */
  readonly number: number;
}

/** Returns undefined for a message that is not a delivery. Any client can publish one to the subject. */
function parseDelivery({ data }: StreamMessage): Delivery | undefined {
  return deliverySchema.safeParse(fromJson(data)).data;
}

/**
 * The durable stream of delivered items, filled from the journal's outbox. Each append is conditional on the stream's
 * last sequence number, so a delivery is stored once even if a coordinator retries, or two coordinators publish it.
 */
export class DeliveryStream {
  readonly #stream: Stream;
  readonly #subject: string;
  /** Null if the end must be read from the server. */
  #end: StreamEnd | null = null;

  constructor(bus: Bus, subjects: Subjects) {
    this.#stream = bus.stream(subjects.deliveryStream);
    this.#subject = subjects.deliveries;
  }

  create(replicas: number): Promise<void> {
    return this.#stream.create(this.#subject, { replicas, maxMessages: MAX_KEPT_DELIVERIES });
  }

  /** Moves every delivery from the outbox into the stream. If it rejects, call it again. */
  async publish(journalState: JournalState): Promise<void> {
    for (let next = journalState.outbox[0]; next; next = journalState.outbox[0]) {
      const end = this.#end ?? (await this.#findEnd());
      // If the append below conflicts or fails, the end is unknown.
      this.#end = null;
      if (next.number <= end.number) {
        journalState.outbox.shift();
        this.#end = end;
      } else if ((await this.#stream.append(this.#subject, toJson(next), end.sequence)) === 'appended') {
        this.#end = { sequence: end.sequence + 1, number: next.number };
      }
    }
  }

  /**
   * Yields the deliveries numbered above `after` as they are stored, through server outages, until the signal aborts.
   */
  async *follow(after: number, signal: AbortSignal): AsyncGenerator<Delivery> {
    // A delivery's sequence number is never below its `number`, so the messages up to `after` need not be read.
    let sequence = after;
    let number = after;
    for await (const message of poll(() => this.#readAfter(sequence), { signal, intervalMs: POLL_INTERVAL_MS })) {
      sequence = message.sequence;
      const delivery = parseDelivery(message);
      if (!delivery || delivery.number <= number) continue;
      number = delivery.number;
      yield delivery;
    }
  }

  async *#readAfter(sequence: number): AsyncGenerator<StreamMessage> {
    let message = await this.#stream.readNext(this.#subject, sequence + 1);
    while (message) {
      yield message;
      message = await this.#stream.readNext(this.#subject, message.sequence + 1);
    }
  }

  async #findEnd(): Promise<StreamEnd> {
    let message = await this.#stream.readLast(this.#subject);
    const sequence = message?.sequence ?? 0;
    // Search backwards past any messages that are not deliveries.
    while (message) {
      const delivery = parseDelivery(message);
      if (delivery) return { sequence, number: delivery.number };
      message = message.sequence > 1 ? await this.#stream.read(message.sequence - 1) : null;
    }
    return { sequence, number: 0 };
  }
}
