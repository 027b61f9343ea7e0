import { assert, at } from '@cellflow/base';
import {
  advanceState,
  type Cell,
  type Exchange,
  type NeighborNotes,
  type Notes,
  noteUpdates,
  type Policy,
  type Port,
  portTo,
  type RoundResult,
  type StepMessage,
  type Steps,
} from '@cellflow/protocol';
import { type AttemptId, compareAttempts } from '../wire/attempt-id.ts';
import { asNoteUpdate, createMessage, type Message, policyLabel, type Tick } from '../wire/messages.ts';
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
}

/** One attempt of one round on one cell. It collects the neighbors' note updates, and then runs the policy's steps. */
export class CellAttempt {
  readonly attemptId: AttemptId;
  readonly #cell: Cell;
  readonly #policy: Policy;
  readonly #policyLabel: string;
  readonly #tick: Tick;
  /** The state that the attempt starts from. It is never modified, so that a retry can start from it too. */
  readonly #base: CarriedState;
  /** The messages received, by port and then by kind. */
  readonly #inbox: Map<string, Message>[];
  #policyRound: PolicyRound | null = null;
  /** The exchange at which the policy is paused. */
  #exchange: Exchange | null = null;
  #result: AttemptResult | null = null;

  constructor(cell: Cell, base: CarriedState, attemptId: AttemptId, tick: Tick) {
    this.attemptId = attemptId;
    this.#cell = cell;
    this.#policy = base.policy;
    this.#policyLabel = policyLabel(base.policy);
    this.#base = base;
    this.#tick = tick;
    this.#inbox = cell.neighbors.map(() => new Map<string, Message>());
  }

  /** Null until the policy has finished the round. */
  get result(): AttemptResult | null {
    return this.#result;
  }

  /**
   * The messages that start the attempt: all notes for a neighbor that needs a full sync, and otherwise the changed
   * ones.
   */
  noteUpdates(): Message[] {
    const { runtimeState, published } = this.#base;
    const { down, brief: fullSyncTo } = this.#tick;
    return this.#cell.neighbors.flatMap(({ id }, port) => {
      const fullSync = fullSyncTo.includes(id);
      if (down.includes(id) || !(fullSync || runtimeState.updatesFor.includes(port))) return [];
      const updates = noteUpdates(at(runtimeState.notes, port), fullSync ? null : (published[port] ?? {}));
      return updates.map(([kind, body]) => asNoteUpdate(this.#message(kind, port, body), updates.length, fullSync));
    });
  }

  /** Stores a neighbor's message for this attempt. Returns false if it is a repeat, or belongs to another policy. */
  receive(message: Message): boolean {
    assert(compareAttempts(message, this.attemptId) === 0, 'an attempt receives only its own messages');
    const received = at(this.#inbox, portTo(this.#cell, message.from));
    if (received.has(message.kind) || message.policy !== this.#policyLabel) return false;
    received.set(message.kind, message);
    return true;
  }

  /** Runs the policy as far as the messages received so far allow. Returns the step messages to send. */
  advance(): Message[] {
    assert(!this.#result, 'a finished attempt is not advanced again');
    const outgoing: Message[] = [];
    for (;;) {
      this.#policyRound ??= this.#startPolicyRound();
      const incoming = this.#exchange ? this.#expectedStepMessages(this.#exchange) : [];
      if (!this.#policyRound || !incoming) return outgoing;
      const next = this.#policyRound.steps.next(incoming);
      if (next.done) {
        this.#result = this.#finish(next.value, this.#policyRound.neighborNotes);
        return outgoing;
      }
      this.#exchange = next.value;
      const { step, send } = next.value;
      assert(step in this.#policy.steps, 'a policy uses only the steps that it declares');
      outgoing.push(...send.map(({ port, body }) => this.#message(step, port, body)));
    }
  }

  #message(kind: string, port: Port, body: unknown): Message {
    return createMessage(
      this.attemptId,
      kind,
      this.#cell.id,
      at(this.#cell.neighbors, port).id,
      body,
      this.#policyLabel,
    );
  }

  /** Returns null while some note updates have yet to arrive. */
  #startPolicyRound(): PolicyRound | null {
    const { down, hear: awaitUpdatesFrom, draining } = this.#tick;
    const neighborNotes: (Notes | null)[] = [];
    for (const [port, { id }] of this.#cell.neighbors.entries()) {
      const known = this.#base.neighborNotes[port] ?? null;
      if (down.includes(id)) {
        neighborNotes.push(null);
      } else if (awaitUpdatesFrom.includes(id)) {
        const updated = this.#applyNoteUpdates(known, port);
        if (!updated) return null;
        neighborNotes.push(updated);
      } else {
        neighborNotes.push(known);
      }
    }
    const clock = { round: this.attemptId.round, draining };
    return {
      steps: this.#policy.round(this.#cell, this.#base.runtimeState.state, neighborNotes, clock),
      neighborNotes,
    };
  }

  /** Returns a neighbor's notes with its updates applied, or null while some of the updates have yet to arrive. */
  #applyNoteUpdates(known: Notes | null, port: Port): Notes | null {
    const received = at(this.#inbox, port);
    const kinds = Object.keys(this.#policy.noteKinds);
    const updates = kinds.flatMap((kind) => received.get(kind) ?? []);
    // Each update carries the number of updates that were sent (`parts`), and whether they are a full sync (`whole`).
    const [first] = updates;
    if (!first || updates.length !== first.parts) return null;
    const kept = first.whole ? null : known;
    return Object.fromEntries(
      kinds.map((kind) => [kind, (received.has(kind) ? received.get(kind)?.body : kept?.[kind]) ?? null]),
    );
  }

  /** Returns null while some of them have yet to arrive. */
  #expectedStepMessages({ step, expect }: Exchange): StepMessage[] | null {
    const stepMessages = [];
    for (const port of expect) {
      const message = at(this.#inbox, port).get(step);
      if (!message) return null;
      stepMessages.push({ port, body: message.body });
    }
    return stepMessages;
  }

  #finish({ state, delivered }: RoundResult, neighborNotes: NeighborNotes): AttemptResult {
    const before = this.#base.runtimeState;
    const runtimeState = advanceState(this.#policy, this.#cell, before, state);
    return {
      // The notes that this round produced are not published until the next round starts.
      state: {
        attemptId: this.attemptId,
        policy: this.#policy,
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
