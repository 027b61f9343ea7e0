import { setTimeout as sleep } from 'node:timers/promises';
import { type Delivery, deliverySchema, type Outcome } from '@cellflow/history';
import { type Bus, REREAD_AFTER_MS, type Stream, type StreamMessage } from '../bus/bus.ts';
import { ServerError } from '../bus/server-error.ts';
import { GridStreams } from '../grid-streams.ts';
import { poll } from '../journal/poll-stream.ts';
import type { Subjects } from '../wire/subjects.ts';
import { fromJson, toJson } from '../wire/json.ts';
import type { Outbox } from './outbox.ts';

const POLL_INTERVAL_MS = 100;

/** A place in the stream. */
interface Position {
  readonly sequence: number;
  /** The `number` of the last delivery at or before that sequence number. */
  readonly number: number;
}

/** Returns undefined for a message that is not a delivery. Any client can publish one to the subject. */
function parseDelivery({ data }: StreamMessage): Delivery | undefined {
  return deliverySchema.safeParse(fromJson(data)).data;
}

/**
 * The durable stream of delivered items, filled from the journal's outbox. Each append is conditional on the stream's
 * last sequence number, so a delivery is stored once even if a coordinator retries, or two coordinators publish it.
 * The stream's consumers may purge or delete it. Removed items have the same fields, and a stream that works alike.
 */
export class OutcomeStream {
  readonly #outcome: Outcome;
  readonly #stream: Stream;
  readonly #subject: string;
  readonly #gridStreams: GridStreams;
  /** Null if the end must be read from the server. */
  #end: Position | null = null;

  constructor(bus: Bus, subjects: Subjects, outcome: Outcome) {
    this.#outcome = outcome;
    this.#stream = bus.stream(subjects.streamOf(outcome));
    this.#subject = subjects[outcome];
    this.#gridStreams = new GridStreams(bus, subjects);
  }

  /** Moves every delivery from the outbox into the stream. If it rejects, call it again. */
  async publish(outbox: Outbox): Promise<void> {
    for (let next = outbox.pending[0]; next; next = outbox.pending[0]) {
      let end = this.#end ?? (await this.#findEnd());
      if (next.number > end.number) {
        // If the append conflicts or fails, the end is unknown.
        this.#end = null;
        if ((await this.#stream.append(this.#subject, toJson(next), end.sequence)) === 'conflict') {
          const remedy = `Make sure that only the coordinator publishes to ${this.#subject}.`;
          throw new ServerError('unavailable', `Another client is writing to the stream of ${this.#outcome}.`, remedy);
        }
        end = { sequence: end.sequence + 1, number: next.number };
      }
      this.#end = end;
      outbox.markPublished(next.number);
    }
  }

  /**
   * Yields the deliveries numbered above `after` as they are stored, through server outages, until the signal aborts.
   */
  async *follow(after: number, signal: AbortSignal): AsyncGenerator<Delivery> {
    // A delivery's sequence number is normally not below its `number`, so the messages up to `after` are not read.
    let position = { sequence: after, number: after };
    for await (const message of poll(() => this.#readAfter(position), { signal, intervalMs: POLL_INTERVAL_MS })) {
      const delivery = parseDelivery(message);
      const isNew = delivery !== undefined && delivery.number > position.number;
      position = { sequence: message.sequence, number: isNew ? delivery.number : position.number };
      if (isNew) yield delivery;
    }
  }

  async *#readAfter({ sequence, number }: Position): AsyncGenerator<StreamMessage> {
    const last = await this.#stream.readLast(this.#subject);
    if (!last || (last.sequence <= sequence && (parseDelivery(last)?.number ?? 0) <= number)) return;
    let message = await this.#stream.readNext(this.#subject, sequence + 1);
    // A stream that was deleted and created again counts its sequence numbers from 1, so deliveries may lie before.
    const mayHaveSkipped = !message || (parseDelivery(message)?.number ?? 0) > number + 1;
    if (mayHaveSkipped) message = await this.#stream.readNext(this.#subject, 1);
    while (message) {
      yield message;
      message = await this.#stream.readNext(this.#subject, message.sequence + 1);
    }
  }

  /** A purged stream has no last message, but goes on counting from its last sequence number. */
  async #findEnd(): Promise<Position> {
    const info = await this.#stream.info();
    if (!info) {
      await this.#gridStreams.createFor(this.#outcome);
      return { sequence: 0, number: 0 };
    }
    let last = await this.#stream.readLast(this.#subject);
    if (info.isOnCluster && (last?.sequence ?? 0) < info.lastSequence) {
      await sleep(REREAD_AFTER_MS);
      last = await this.#stream.readLast(this.#subject);
    }
    const sequence = Math.max(info.lastSequence, last?.sequence ?? 0);
    let delivery = last ? parseDelivery(last) : undefined;
    // Search backwards past any messages that are not deliveries.
    for (let earlier = (last?.sequence ?? 0) - 1; !delivery && earlier >= Math.max(1, info.firstSequence); earlier--) {
      const message = await this.#stream.read(earlier);
      delivery = message ? parseDelivery(message) : undefined;
    }
    return { sequence, number: delivery?.number ?? 0 };
  }
}
