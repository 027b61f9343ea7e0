/** Turns a trace into send and receive events in causal order. The ShiViz and Perfetto exports are built from these. */
import type { Message, NodeId } from '@cellflow/runtime';
import type { Gap, TracedMessage, TraceEntry } from './entries.ts';
import type { MessageFormatter } from './message-formatter.ts';

/** How many publications may be held back to wait for their causes. Beyond that, the oldest one's cause is assumed lost. */
const MAX_HELD = 256;
/** Messages to dead processes are never received, and must not accumulate without limit. */
const MAX_IN_FLIGHT = 100_000;

/** The trace has no evidence that this message arrived. */
interface Unconfirmed {
  readonly type: 'unconfirmed';
  readonly process: string;
  readonly entry: TracedMessage;
}

export type CausalEvent =
  | { readonly type: 'send'; readonly process: string; readonly entry: TracedMessage; readonly timeUs: number }
  /** A receipt is known only from the receiver's next message, so `timeUs` is an upper bound on its time. */
  | { readonly type: 'receive'; readonly process: string; readonly entry: TracedMessage; readonly timeUs: number }
  | Unconfirmed
  | Gap;

/** What a process published at once: one message, or the messages of one batch. */
interface Publication {
  readonly type: 'publication';
  readonly trail: Message['trail'];
  readonly entries: readonly TracedMessage[];
}

async function* publicationsOf(entries: AsyncIterable<TraceEntry>): AsyncGenerator<Publication | Gap> {
  let collected: TracedMessage[] = [];
  for await (const entry of entries) {
    if (entry.type === 'gap') {
      yield entry;
    } else if (collected.push(entry) === (entry.batch?.body.length ?? 1)) {
      yield { type: 'publication', trail: entry.message.trail, entries: collected };
      collected = [];
    }
  }
}

/** Identifies the publications that the sender received between its previous one and this one. */
function receiptsOf({ trail }: Publication): [senderId: number, count: number][] {
  const flat = trail?.received ?? [];
  return Array.from({ length: flat.length >> 1 }, (_, index) => [flat[2 * index] ?? 0, flat[2 * index + 1] ?? 0]);
}

/**
 * The bus preserves order only per sender, so a tap can see a reply before its request. This holds each publication back
 * until everything that its sender had sent or received before it has been yielded.
 */
async function* inCausalOrder(publications: AsyncIterable<Publication | Gap>): AsyncGenerator<Publication | Gap> {
  /** The highest sequence number yielded so far, by sender id. */
  const counts = new Map<number, number>();
  const held: Publication[] = [];
  const isReady = (publication: Publication, index: number): boolean =>
    receiptsOf(publication).every(([senderId, count]) => count <= (counts.get(senderId) ?? 0)) &&
    held.findIndex(({ trail }) => trail?.life === publication.trail?.life) === index;

  function* release(maxHeld: number): Generator<Publication> {
    for (;;) {
      const ready = held.findIndex(isReady);
      const [publication] = ready >= 0 || held.length > maxHeld ? held.splice(Math.max(ready, 0), 1) : [];
      if (!publication) return;
      const { trail } = publication;
      for (const [senderId, count] of receiptsOf(publication))
        counts.set(senderId, Math.max(count, counts.get(senderId) ?? 0));
      if (trail) counts.set(trail.life, Math.max(trail.count, counts.get(trail.life) ?? 0));
      yield publication;
    }
  }

  for await (const publication of publications) {
    if (publication.type === 'gap') {
      yield publication;
    } else {
      held.push(publication);
      yield* release(MAX_HELD);
    }
  }
  yield* release(0);
}

/**
 * Names the processes. A restarted node shares no causal history with its predecessor, so it gets a new name: `3-3`,
 * then `3-3#2`.
 */
class ProcessNames {
  readonly #formatter: MessageFormatter;
  readonly #senderIds = new Map<NodeId, number[]>();

  constructor(formatter: MessageFormatter) {
    this.#formatter = formatter;
  }

  /** Without a sender id, returns the name of the node's latest process. */
  name(node: NodeId, senderId?: number): string {
    const senderIds = this.#senderIds.get(node) ?? [];
    this.#senderIds.set(node, senderIds);
    if (senderId !== undefined && !senderIds.includes(senderId)) senderIds.push(senderId);
    const number = senderId === undefined ? senderIds.length : senderIds.indexOf(senderId) + 1;
    return this.#formatter.name(node) + (number > 1 ? `#${number}` : '');
  }
}

/** The messages that have been sent and not yet received, by their publication. */
class InFlight {
  readonly #byPublication = new Map<string, readonly Unconfirmed[]>();
  #count = 0;

  add(id: string, messages: readonly Unconfirmed[]): void {
    this.#byPublication.set(id, messages);
    this.#count += messages.length;
  }

  take(id: string): readonly Unconfirmed[] {
    const messages = this.#byPublication.get(id) ?? [];
    this.#byPublication.delete(id);
    this.#count -= messages.length;
    return messages;
  }

  /** If there are more than `max`, removes and yields the oldest until half of that is left. */
  *trim(max: number): Generator<Unconfirmed> {
    if (this.#count <= max) return;
    for (const id of this.#byPublication.keys()) {
      if (this.#count <= max / 2) return;
      yield* this.take(id);
    }
  }
}

export async function* causalEvents(
  entries: AsyncIterable<TraceEntry>,
  formatter: MessageFormatter,
): AsyncGenerator<CausalEvent> {
  const processes = new ProcessNames(formatter);
  const inFlight = new InFlight();
  for await (const publication of inCausalOrder(publicationsOf(entries))) {
    if (publication.type === 'gap') {
      yield publication;
      continue;
    }
    if (!publication.trail) continue;
    const { life: senderId, count, timeUs } = publication.trail;
    const receive = (entry: TracedMessage): CausalEvent => {
      return { type: 'receive', process: processes.name(entry.message.to, senderId), entry, timeUs };
    };
    for (const receipt of receiptsOf(publication))
      for (const { entry } of inFlight.take(receipt.join())) yield receive(entry);
    const sent: Unconfirmed[] = [];
    for (const entry of publication.entries) {
      const { message, batch } = entry;
      yield { type: 'send', process: processes.name(message.from, senderId), entry, timeUs };
      // A shard's batch to itself is a copy of messages that it has already delivered.
      if (batch && batch.from === batch.to) yield receive(entry);
      else sent.push({ type: 'unconfirmed', process: processes.name(message.to), entry });
    }
    if (sent.length > 0) inFlight.add([senderId, count].join(), sent);
    yield* inFlight.trim(MAX_IN_FLIGHT);
  }
  yield* inFlight.trim(0);
}
