/** Turns a trace into send and receive events in causal order. The ShiViz and Perfetto exports are built from these. */
import type { Message, NodeId } from '@cellflow/runtime';
import type { Gap, TracedMessage, TraceEntry } from './entries.ts';
import type { MessageFormatter } from './message-formatter.ts';

/** How many messages may be held back to wait for their causes. Beyond that, the oldest one's cause is assumed lost. */
const MAX_HELD = 256;
/** Messages to dead processes are never received, and must not accumulate without limit. */
const MAX_IN_FLIGHT = 100_000;

export type CausalEvent =
  | { readonly type: 'send'; readonly process: string; readonly entry: TracedMessage; readonly timeUs: number }
  /** A receipt is known only from the receiver's next message, so `timeUs` is an upper bound on its time. */
  | { readonly type: 'receive'; readonly process: string; readonly entry: TracedMessage; readonly timeUs: number }
  /** The trace has no evidence that this message arrived. */
  | { readonly type: 'unconfirmed'; readonly process: string; readonly entry: TracedMessage }
  | Gap;

/** Identifies the messages that the sender received between its previous message and this one. */
function receiptsOf({ trail }: Message): [senderId: number, count: number][] {
  const flat = trail?.received ?? [];
  return Array.from({ length: flat.length >> 1 }, (_, index) => [flat[2 * index] ?? 0, flat[2 * index + 1] ?? 0]);
}

/**
 * The bus preserves order only per sender, so a tap can see a reply before its request. This holds each message back
 * until everything that its sender had sent or received before it has been yielded.
 */
async function* inCausalOrder(entries: AsyncIterable<TraceEntry>): AsyncGenerator<TraceEntry> {
  /** The highest message number yielded so far, by sender id. */
  const counts = new Map<number, number>();
  const held: TracedMessage[] = [];
  const isReady = ({ message }: TracedMessage, index: number): boolean =>
    receiptsOf(message).every(([senderId, count]) => count <= (counts.get(senderId) ?? 0)) &&
    held.findIndex((other) => other.message.trail?.life === message.trail?.life) === index;

  function* release(maxHeld: number): Generator<TracedMessage> {
    for (;;) {
      const ready = held.findIndex(isReady);
      const [entry] = ready >= 0 || held.length > maxHeld ? held.splice(Math.max(ready, 0), 1) : [];
      if (!entry) return;
      const { trail } = entry.message;
      for (const [senderId, count] of receiptsOf(entry.message))
        counts.set(senderId, Math.max(count, counts.get(senderId) ?? 0));
      if (trail) counts.set(trail.life, Math.max(trail.count, counts.get(trail.life) ?? 0));
      yield entry;
    }
  }

  for await (const entry of entries) {
    if (entry.type === 'gap') {
      yield entry;
    } else {
      held.push(entry);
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

export async function* causalEvents(
  entries: AsyncIterable<TraceEntry>,
  formatter: MessageFormatter,
): AsyncGenerator<CausalEvent> {
  const processes = new ProcessNames(formatter);
  const inFlight = new Map<string, CausalEvent & { type: 'unconfirmed' }>();
  for await (const entry of inCausalOrder(entries)) {
    if (entry.type === 'gap') {
      yield entry;
      continue;
    }
    const { from, to, trail } = entry.message;
    if (!trail) continue;
    const { life: senderId, count, timeUs } = trail;
    for (const receipt of receiptsOf(entry.message)) {
      const cause = inFlight.get(receipt.join())?.entry;
      inFlight.delete(receipt.join());
      if (cause) yield { type: 'receive', process: processes.name(cause.message.to, senderId), entry: cause, timeUs };
    }
    yield { type: 'send', process: processes.name(from, senderId), entry, timeUs };
    inFlight.set([senderId, count].join(), { type: 'unconfirmed', process: processes.name(to), entry });
    if (inFlight.size <= MAX_IN_FLIGHT) continue;
    for (const [key, oldest] of inFlight) {
      if (inFlight.size <= MAX_IN_FLIGHT / 2) break;
      inFlight.delete(key);
      yield oldest;
    }
  }
  yield* inFlight.values();
}
