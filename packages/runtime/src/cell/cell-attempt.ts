import { assert, at } from '@cellflow/base';
import {
  advanceState,
  type Cell,
  type Exchange,
  type NeighborNotes,
  type Notes,
  noteUpdates,
  type Port,
  portTo,
  type RoundResult,
  type StepMessage,
  type Steps,
} from '@cellflow/protocol';
import { type AttemptId, compareAttempts } from '../wire/attempt-id.ts';
import { asNoteUpdate, createMessage, type Message, type NodeId, type Tick } from '../wire/messages.ts';
import { type MessageKinds, messageKindsOf } from './message-kinds.ts';
import type { AttemptState, CarriedState } from './tentative-state.ts';

export interface AttemptResult {
  /** Tentative until a later tick says that the attempt committed. */
  readonly state: AttemptState;
  readonly cargoChanged: boolean;
  readonly delivered: readonly string[];
}

/** The policy's round in progress, and the notes that it started from. */
interface PolicyRound {
  readonly steps: Steps<RoundResult>;
  readonly neighborNotes: NeighborNotes;
  /** The exchange at which it is paused. */
  exchange: Exchange | null;
}

/** Takes the messages that an attempt sends. */
interface Outgoing {
  push(effect: { readonly type: 'send'; readonly message: Message; readonly via: NodeId | undefined }): unknown;
}

const NONE: readonly never[] = [];

/** One attempt of one round on one cell. It collects the neighbors' note updates, and then runs the policy's steps. */
export class CellAttempt {
  readonly attemptId: AttemptId;
  readonly #cell: Cell;
  readonly #kinds: MessageKinds;
  readonly #tick: Tick;
  /** The state that the attempt starts from. It is never modified, so that a retry can start from it too. */
  readonly #base: CarriedState;
  /** The messages received, with one place for each kind from each port. Null until the first, and after the round. */
  #inbox: (Message | undefined)[] | null = null;
  /** How many of the neighbors in the tick's `hear` have yet to send all their note updates. */
  #awaitedNeighbors: number;
  #policyRound: PolicyRound | null = null;
  #result: AttemptResult | null = null;

  constructor(cell: Cell, base: CarriedState, attemptId: AttemptId, tick: Tick) {
    this.attemptId = attemptId;
    this.#cell = cell;
    this.#kinds = messageKindsOf(base.policy);
    this.#base = base;
    this.#tick = tick;
    this.#awaitedNeighbors = 0;
    if (tick.hear.length > 0) for (const { id } of cell.neighbors) if (this.#awaits(id)) this.#awaitedNeighbors++;
  }

  /** Null until the policy has finished the round. */
  get result(): AttemptResult | null {
    return this.#result;
  }

  /** Starts the attempt. It sends all notes to a neighbor that needs a full sync, and otherwise the changed ones. */
  sendNoteUpdates(outgoing: Outgoing): void {
    const { runtimeState, published } = this.#base;
    const { down, brief: fullSyncTo } = this.#tick;
    for (const port of fullSyncTo.length > 0 ? this.#cell.neighbors.keys() : runtimeState.updatesFor) {
      const { id } = at(this.#cell.neighbors, port);
      const fullSync = fullSyncTo.includes(id);
      if (down.includes(id) || !(fullSync || runtimeState.updatesFor.includes(port))) continue;
      const updates = noteUpdates(at(runtimeState.notes, port), fullSync ? null : (published[port] ?? {}));
      for (const { kind, body } of updates)
        this.#send(outgoing, asNoteUpdate(this.#message(kind, id, body), updates.length, fullSync));
    }
  }

  /**
   * Stores a message for this attempt. Returns false if it is a repeat, comes after the round, or is not one of the policy's
   * from a neighbor.
   */
  receive(message: Message): boolean {
    assert(compareAttempts(message, this.attemptId) === 0, 'an attempt receives only its own messages');
    const { all, notes, label } = this.#kinds;
    const port = portTo(this.#cell, message.from);
    const kind = all.indexOf(message.kind);
    if (this.#result || port < 0 || kind < 0 || message.policy !== label || this.#received(port, kind)) return false;
    const mayComplete = kind < notes.length && this.#awaits(message.from) && !this.#hasAllUpdates(port);
    this.#inbox ??= new Array<Message | undefined>(this.#cell.neighbors.length * all.length);
    this.#inbox[port * all.length + kind] = message;
    if (mayComplete && this.#hasAllUpdates(port)) this.#awaitedNeighbors--;
    return true;
  }

  /** Runs the policy as far as the messages received so far allow. */
  advance(outgoing: Outgoing): void {
    assert(!this.#result, 'a finished attempt is not advanced again');
    if (this.#awaitedNeighbors > 0) return;
    const round = (this.#policyRound ??= this.#startPolicyRound());
    for (;;) {
      const incoming = round.exchange ? this.#expectedStepMessages(round.exchange) : NONE;
      if (!incoming) return;
      const next = round.steps.next(incoming);
      if (next.done) {
        this.#result = this.#finish(next.value, round.neighborNotes);
        this.#inbox = this.#policyRound = null;
        return;
      }
      const { step, send } = (round.exchange = next.value);
      assert(step in this.#base.policy.steps, 'a policy uses only the steps that it declares');
      for (const { port, body } of send)
        this.#send(outgoing, this.#message(step, at(this.#cell.neighbors, port).id, body));
    }
  }

  #message(kind: string, to: NodeId, body: unknown): Message {
    return createMessage(this.attemptId, kind, this.#cell.id, to, body, this.#kinds.label);
  }

  #send(outgoing: Outgoing, message: Message): void {
    outgoing.push({ type: 'send', message, via: this.#tick.via?.find(([neighbor]) => neighbor === message.to)?.[1] });
  }

  #awaits(neighbor: NodeId): boolean {
    return this.#tick.hear.includes(neighbor) && !this.#tick.down.includes(neighbor);
  }

  /** `kind` is an index into the policy's kinds. */
  #received(port: Port, kind: number): Message | undefined {
    return this.#inbox?.[port * this.#kinds.all.length + kind];
  }

  /** Each update carries the number of updates that were sent (`parts`). */
  #hasAllUpdates(port: Port): boolean {
    let count = 0;
    let parts: number | undefined;
    for (let kind = 0; kind < this.#kinds.notes.length; kind++) {
      const update = this.#received(port, kind);
      if (update && count++ === 0) parts = update.parts;
    }
    return count > 0 && count === parts;
  }

  #startPolicyRound(): PolicyRound {
    const { down, hear, draining } = this.#tick;
    const { policy, runtimeState, neighborNotes: known } = this.#base;
    const { neighbors } = this.#cell;
    const neighborNotes =
      down.length + hear.length === 0 && known.length === neighbors.length
        ? known
        : neighbors.map(({ id }, port) => {
            if (down.includes(id)) return null;
            return hear.includes(id) ? this.#withUpdates(known[port] ?? null, port) : (known[port] ?? null);
          });
    const clock = { round: this.attemptId.round, draining };
    return { steps: policy.round(this.#cell, runtimeState.state, neighborNotes, clock), neighborNotes, exchange: null };
  }

  /** A neighbor's notes with its updates applied. After a full sync (`whole`), the kinds that were not sent are null. */
  #withUpdates(known: Notes | null, port: Port): Notes {
    const kinds = this.#kinds.notes;
    const kept = kinds.some((_, index) => this.#received(port, index)?.whole) ? null : known;
    const notes: Record<string, unknown> = {};
    kinds.forEach((kind, index) => {
      const update = this.#received(port, index);
      notes[kind] = (update ? update.body : kept?.[kind]) ?? null;
    });
    return notes;
  }

  /** Returns null while some of them have yet to arrive. */
  #expectedStepMessages({ step, expect }: Exchange): readonly StepMessage[] | null {
    const kind = this.#kinds.all.indexOf(step);
    for (const port of expect) if (!this.#received(port, kind)) return null;
    return expect.map((port) => ({ port, body: this.#received(port, kind)?.body }));
  }

  #finish({ state, delivered }: RoundResult, neighborNotes: NeighborNotes): AttemptResult {
    const before = this.#base.runtimeState;
    const runtimeState = advanceState(this.#base.policy, this.#cell, before, state);
    return {
      // The notes that this round produced are not published until the next round starts.
      state: {
        attemptId: this.attemptId,
        policy: this.#base.policy,
        closed: this.#cell.closed,
        runtimeState,
        published: before.notes,
        neighborNotes,
      },
      cargoChanged: state.cargo !== before.state.cargo,
      delivered,
    };
  }
}
