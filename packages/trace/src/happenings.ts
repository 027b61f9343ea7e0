/** Sends and receipts, by process, in an order in which they could have happened. Both exports are made from these. */
import type { Message, NodeId } from '@cellflow/runtime';
import type { Gap, Traced, TraceEntry } from './entries.ts';
import type { MessageFormatter } from './message-formatter.ts';

/** How many messages may pass while one waits for its cause. After that the cause is taken to be in a gap. */
const TIMEOUT = 256;
/** Messages to the dead are never received, and must not pile up. */
const MAX_IN_FLIGHT = 100_000;

export type Happening =
  | { readonly type: 'send'; readonly process: string; readonly entry: Traced; readonly timeUs: number }
  /** A receipt is known from the receiver's next message, so `timeUs` is the latest that it can have been. */
  | { readonly type: 'receive'; readonly process: string; readonly entry: Traced; readonly timeUs: number }
  /** Nothing in the trace says that this message arrived. */
  | { readonly type: 'unconfirmed'; readonly process: string; readonly entry: Traced }
  | Gap;

function receiptsOf({ trail }: Message): [life: number, count: number][] {
  const flat = trail?.received ?? [];
  return Array.from({ length: flat.length >> 1 }, (_, index) => [flat[2 * index] ?? 0, flat[2 * index + 1] ?? 0]);
}

/** The bus keeps order for each sender only, so a listener can hear an answer before the question. This undoes that. */
async function* inCausalOrder(entries: AsyncIterable<TraceEntry>): AsyncGenerator<TraceEntry> {
  const counts = new Map<number, number>();
  const held: Traced[] = [];
  const isReady = ({ message }: Traced, index: number): boolean =>
    receiptsOf(message).every(([life, count]) => count <= (counts.get(life) ?? 0)) &&
    held.findIndex((other) => other.message.trail?.life === message.trail?.life) === index;

  function* release(mostHeld: number): Generator<Traced> {
    for (;;) {
      const ready = held.findIndex(isReady);
      const [entry] = ready >= 0 || held.length > mostHeld ? held.splice(Math.max(ready, 0), 1) : [];
      if (!entry) return;
      const { trail } = entry.message;
      for (const [life, count] of receiptsOf(entry.message)) counts.set(life, Math.max(count, counts.get(life) ?? 0));
      if (trail) counts.set(trail.life, Math.max(trail.count, counts.get(trail.life) ?? 0));
      yield entry;
    }
  }

  for await (const entry of entries) {
    if (entry.type === 'gap') {
      yield entry;
    } else {
      held.push(entry);
      yield* release(TIMEOUT);
    }
  }
  yield* release(0);
}

/** A restarted process knows nothing of its earlier life, so it has a name of its own: `3-3`, then `3-3#2`. */
class Processes {
  readonly #formatter: MessageFormatter;
  readonly #lives = new Map<NodeId, number[]>();

  constructor(formatter: MessageFormatter) {
    this.#formatter = formatter;
  }

  /** Without a life, the latest. */
  name(node: NodeId, life?: number): string {
    const lives = this.#lives.get(node) ?? [];
    this.#lives.set(node, lives);
    if (life !== undefined && !lives.includes(life)) lives.push(life);
    const number = life === undefined ? lives.length : lives.indexOf(life) + 1;
    return this.#formatter.name(node) + (number > 1 ? `#${number}` : '');
  }
}

export async function* happenings(
  entries: AsyncIterable<TraceEntry>,
  formatter: MessageFormatter,
): AsyncGenerator<Happening> {
  const processes = new Processes(formatter);
  const inFlight = new Map<string, Happening & { type: 'unconfirmed' }>();
  for await (const entry of inCausalOrder(entries)) {
    if (entry.type === 'gap') {
      yield entry;
      continue;
    }
    const { from, to, trail } = entry.message;
    if (!trail) continue;
    const { life, count, timeUs } = trail;
    for (const receipt of receiptsOf(entry.message)) {
      const cause = inFlight.get(receipt.join())?.entry;
      inFlight.delete(receipt.join());
      if (cause) yield { type: 'receive', process: processes.name(cause.message.to, life), entry: cause, timeUs };
    }
    yield { type: 'send', process: processes.name(from, life), entry, timeUs };
    inFlight.set([life, count].join(), { type: 'unconfirmed', process: processes.name(to), entry });
    if (inFlight.size <= MAX_IN_FLIGHT) continue;
    for (const [key, oldest] of inFlight) {
      if (inFlight.size <= MAX_IN_FLIGHT / 2) break;
      inFlight.delete(key);
      yield oldest;
    }
  }
  yield* inFlight.values();
}
