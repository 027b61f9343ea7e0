/** What one process sends another at once travels as a batch: a message whose body is a list of other messages. */
import { compareAttempts } from './attempt-id.ts';
import { createMessage, type Message, type NodeId } from './messages.ts';

export const BATCH = 'batch';
/** A receiver can begin with the first batch while the next is on its way, and is never busy with one for long. */
const MAX_BATCH_MESSAGES = 2000;

/** All messages of a batch have its attempt id and its policy. */
export type Batch = Message & { readonly body: readonly Message[] };

export const isBatch = (message: Message): message is Batch => message.kind === BATCH;

export const messagesIn = (message: Message): readonly Message[] => (isBatch(message) ? message.body : [message]);

/** A lone message that needs no other address than its own is sent as it is. */
export function unwrapped(batch: Batch): Message {
  const [only] = batch.body;
  return batch.body.length === 1 && only?.from === batch.from && only.to === batch.to ? only : batch;
}

/** Collects what a process is about to send, and puts the messages for one process in as few batches as it can. */
export class Batcher {
  readonly #sender: NodeId;
  readonly #batches: (Message & { readonly body: Message[] })[] = [];
  /** By receiver. */
  #latest: Map<NodeId, Message & { readonly body: Message[] }> | null = null;

  constructor(sender: NodeId) {
    this.#sender = sender;
  }

  /** `node` is the shard of the message's receiver, or else the receiver itself. */
  add(message: Message, node: NodeId): void {
    const batch = this.#latest?.get(node);
    const fits = batch && batch.body.length < MAX_BATCH_MESSAGES && batch.policy === message.policy;
    if (fits && compareAttempts(batch, message) === 0) {
      batch.body.push(message);
    } else {
      const next = createMessage(message, BATCH, this.#sender, node, [message], message.policy);
      (this.#latest ??= new Map()).set(node, next);
      this.#batches.push(next);
    }
  }

  /** What to publish, each to its `to`. The messages for one process are in the order in which they were added. */
  outgoing(): Message[] {
    return this.#batches.map(unwrapped);
  }
}
