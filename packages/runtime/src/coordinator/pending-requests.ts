import type { JournalState } from '../journal/journal-state.ts';
import type { ActionRequest, Receipt } from '../wire/control.ts';

/** Tells the sender of a request that it has been carried out. It is called at most once. */
export type Acknowledge = (receipt: Receipt) => void;

export interface PendingRequest {
  readonly request: ActionRequest;
  /** A client that repeats a request no longer waits for the older copies, so only the latest gets a reply. */
  acknowledge: Acknowledge | undefined;
}

/** Further requests get no reply, and their clients try again. */
const MAX_PENDING = 1000;

/**
 * The actions that are not in the journal yet. Each journal entry carries out one, in the order of their arrival, so no two
 * conflict. The entry holds the request's id, so a request that is repeated, even to a later coordinator, is done once.
 */
export class PendingRequests {
  readonly #journalState: JournalState;
  #queue: PendingRequest[] = [];
  /** A drain lasts for many rounds, and asking twice does no harm, so these do not queue. */
  #drains: PendingRequest[] = [];

  constructor(journalState: JournalState) {
    this.#journalState = journalState;
  }

  /** The action that is next in line. */
  get next(): PendingRequest | null {
    return this.#queue[0] ?? null;
  }

  get isEmpty(): boolean {
    return this.#queue.length + this.#drains.length === 0;
  }

  /** Returns the receipt if the request has been carried out already. Otherwise it waits its turn. */
  add(request: ActionRequest, acknowledge: Acknowledge | undefined): Receipt | null {
    const { id, command } = request;
    const receipt = id === undefined ? undefined : this.#journalState.receipts.get(id);
    if (receipt) return receipt;
    const list = command === 'drain' ? this.#drains : this.#queue;
    const earlier = id === undefined ? undefined : list.find((pending) => pending.request.id === id);
    if (earlier) earlier.acknowledge = acknowledge;
    else if (list.length < MAX_PENDING) list.push({ request, acknowledge });
    return null;
  }

  /** Removes the action that a committed entry has carried out, and the drains if `isDraining`. Returns them all. */
  take(done: PendingRequest | null, isDraining: boolean): PendingRequest[] {
    this.#queue = this.#queue.filter((pending) => pending !== done);
    return [...(done ? [done] : []), ...(isDraining ? this.#drains.splice(0) : [])];
  }
}
