import { at } from '@cellflow/base';
import {
  advanceState,
  type Cell,
  type CellRuntimeState,
  deepEqual,
  type Exchange,
  type NeighborNotes,
  type Notes,
  type Policy,
  type Port,
  portTo,
  type RoundResult,
  type StepMessage,
  type Steps,
} from '@cellflow/protocol';
import type { AttemptId } from '../wire/attempt-id.ts';
import { asNote, createMessage, type Message, type Tick } from '../wire/messages.ts';

/** All that a cell remembers after one try of a round. It is kept or thrown away as a whole. */
export interface AttemptState {
  readonly attemptId: AttemptId;
  readonly runtimeState: CellRuntimeState;
  /** The notes that the neighbors have from this cell. */
  readonly published: readonly Notes[];
  /** The notes that this cell has from them. */
  readonly neighborNotes: NeighborNotes;
}

export interface Outcome {
  readonly memory: AttemptState;
  readonly cargoChanged: boolean;
  readonly delivered: readonly string[];
}

/** One try of one round on one cell: it gathers the neighbors' notes, then leads the policy through its steps. */
export class CellAttempt {
  readonly attemptId: AttemptId;
  readonly #cell: Cell;
  readonly #policy: Policy;
  readonly #tick: Tick;
  readonly #base: Omit<AttemptState, 'attemptId'>;
  /** By port, then by kind. */
  readonly #inbox: Map<string, Message>[];
  #running: { readonly steps: Steps<RoundResult>; readonly neighborNotes: NeighborNotes } | null = null;
  #waitingAt: Exchange | null = null;
  #outcome: Outcome | null = null;

  constructor(cell: Cell, policy: Policy, base: Omit<AttemptState, 'attemptId'>, attemptId: AttemptId, tick: Tick) {
    this.attemptId = attemptId;
    this.#cell = cell;
    this.#policy = policy;
    this.#base = base;
    this.#tick = tick;
    this.#inbox = cell.neighbors.map(() => new Map<string, Message>());
  }

  /** Null until the round has been computed. */
  get outcome(): Outcome | null {
    return this.#outcome;
  }

  /** The notes that open the round. */
  notes(): Message[] {
    const { runtimeState, published } = this.#base;
    return this.#cell.neighbors.flatMap(({ id }, port) => {
      const whole = this.#tick.brief.includes(id);
      if (this.#tick.down.includes(id) || !(whole || runtimeState.updatesFor.includes(port))) return [];
      const news = Object.entries(at(runtimeState.notes, port)).filter(([kind, body]) =>
        whole ? body !== null : !deepEqual(body, published[port]?.[kind]),
      );
      return news.map(([kind, body]) => asNote(this.#message(kind, port, body), news.length, whole));
    });
  }

  /** False if the message is a repeat. */
  take(message: Message): boolean {
    const box = at(this.#inbox, portTo(this.#cell, message.from));
    if (box.has(message.kind)) return false;
    box.set(message.kind, message);
    return true;
  }

  /** Goes as far as the messages taken allow, and returns the letters to send. */
  advance(): Message[] {
    const sent: Message[] = [];
    while (!this.#outcome) {
      this.#running ??= this.#begin();
      const stepMessages = this.#waitingAt ? this.#stepMessages(this.#waitingAt) : [];
      if (!this.#running || !stepMessages) break;
      const next = this.#running.steps.next(stepMessages);
      if (next.done) {
        this.#outcome = this.#conclude(next.value, this.#running.neighborNotes);
      } else {
        const { step, send } = (this.#waitingAt = next.value);
        sent.push(...send.map(({ port, body }) => this.#message(step, port, body)));
      }
    }
    return sent;
  }

  #message(kind: string, port: Port, body: unknown): Message {
    return createMessage(this.attemptId, kind, this.#cell.id, at(this.#cell.neighbors, port).id, body);
  }

  #begin(): { steps: Steps<RoundResult>; neighborNotes: NeighborNotes } | null {
    const neighborNotes: (Notes | null)[] = [];
    for (const [port, { id }] of this.#cell.neighbors.entries()) {
      const known = this.#base.neighborNotes[port] ?? null;
      const notes = this.#tick.down.includes(id)
        ? null
        : this.#tick.hear.includes(id)
          ? this.#update(known, port)
          : known;
      if (notes === undefined) return null;
      neighborNotes.push(notes);
    }
    const clock = { round: this.attemptId.round, draining: this.#tick.draining };
    return {
      steps: this.#policy.round(this.#cell, this.#base.runtimeState.state, neighborNotes, clock),
      neighborNotes,
    };
  }

  /** A neighbor's notes with its news put in; undefined while some of the news is still on its way. */
  #update(known: Notes | null, port: Port): Notes | undefined {
    const box = at(this.#inbox, port);
    const kinds = Object.keys(this.#policy.noteKinds);
    const news = kinds.flatMap((kind) => box.get(kind) ?? []);
    if (news.length !== news[0]?.parts) return undefined;
    const kept = news[0].whole ? null : known;
    return Object.fromEntries(
      kinds.map((kind) => [kind, (box.has(kind) ? box.get(kind)?.body : kept?.[kind]) ?? null]),
    );
  }

  #stepMessages({ step, expect }: Exchange): StepMessage[] | null {
    const stepMessages = [];
    for (const port of expect) {
      const message = at(this.#inbox, port).get(step);
      if (!message) return null;
      stepMessages.push({ port, body: message.body });
    }
    return stepMessages;
  }

  #conclude({ state, delivered }: RoundResult, neighborNotes: NeighborNotes): Outcome {
    const before = this.#base.runtimeState;
    const runtimeState = advanceState(this.#policy, this.#cell, before, state);
    const memory = { attemptId: this.attemptId, runtimeState, published: before.notes, neighborNotes };
    return { memory, cargoChanged: state.cargo !== before.state.cargo, delivered };
  }
}
