import { at } from '@cellflow/base';
import {
  type Cell,
  type Exchange,
  type Heard,
  type Letter,
  nextStanding,
  type Notes,
  type Policy,
  type Port,
  portTo,
  type RoundResult,
  same,
  type Standing,
  type Steps,
} from '@cellflow/protocol';
import type { Stamp } from '../wire/attempt-id.ts';
import { asNote, createMessage, type Message, type Tick } from '../wire/messages.ts';

/** All that a cell remembers after one try of a round. It is kept or thrown away as a whole. */
export interface Memory {
  readonly stamp: Stamp;
  readonly standing: Standing;
  /** The notes that the neighbors have from this cell. */
  readonly shown: readonly Notes[];
  /** The notes that this cell has from them. */
  readonly heard: Heard;
}

export interface Outcome {
  readonly memory: Memory;
  readonly cargoChanged: boolean;
  readonly delivered: readonly string[];
}

/** One try of one round on one cell: it gathers the neighbors' notes, then leads the policy through its steps. */
export class Attempt {
  readonly stamp: Stamp;
  readonly #cell: Cell;
  readonly #policy: Policy;
  readonly #tick: Tick;
  readonly #base: Omit<Memory, 'stamp'>;
  /** By port, then by kind. */
  readonly #inbox: Map<string, Message>[];
  #running: { readonly steps: Steps<RoundResult>; readonly heard: Heard } | null = null;
  #waitingAt: Exchange | null = null;
  #outcome: Outcome | null = null;

  constructor(cell: Cell, policy: Policy, base: Omit<Memory, 'stamp'>, stamp: Stamp, tick: Tick) {
    this.stamp = stamp;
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
    const { standing, shown } = this.#base;
    return this.#cell.neighbors.flatMap(({ id }, port) => {
      const whole = this.#tick.brief.includes(id);
      if (this.#tick.down.includes(id) || !(whole || standing.tells.includes(port))) return [];
      const news = Object.entries(at(standing.notes, port)).filter(([kind, body]) =>
        whole ? body !== null : !same(body, shown[port]?.[kind]),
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
      const letters = this.#waitingAt ? this.#letters(this.#waitingAt) : [];
      if (!this.#running || !letters) break;
      const next = this.#running.steps.next(letters);
      if (next.done) {
        this.#outcome = this.#conclude(next.value, this.#running.heard);
      } else {
        const { step, send } = (this.#waitingAt = next.value);
        sent.push(...send.map(({ port, body }) => this.#message(step, port, body)));
      }
    }
    return sent;
  }

  #message(kind: string, port: Port, body: unknown): Message {
    return createMessage(this.stamp, kind, this.#cell.id, at(this.#cell.neighbors, port).id, body);
  }

  #begin(): { steps: Steps<RoundResult>; heard: Heard } | null {
    const heard: (Notes | null)[] = [];
    for (const [port, { id }] of this.#cell.neighbors.entries()) {
      const known = this.#base.heard[port] ?? null;
      const notes = this.#tick.down.includes(id)
        ? null
        : this.#tick.hear.includes(id)
          ? this.#update(known, port)
          : known;
      if (notes === undefined) return null;
      heard.push(notes);
    }
    const clock = { round: this.stamp.round, draining: this.#tick.draining };
    return { steps: this.#policy.round(this.#cell, this.#base.standing.state, heard, clock), heard };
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

  #letters({ step, expect }: Exchange): Letter[] | null {
    const letters = [];
    for (const port of expect) {
      const message = at(this.#inbox, port).get(step);
      if (!message) return null;
      letters.push({ port, body: message.body });
    }
    return letters;
  }

  #conclude({ state, delivered }: RoundResult, heard: Heard): Outcome {
    const before = this.#base.standing;
    const standing = nextStanding(this.#policy, this.#cell, before, state);
    const memory = { stamp: this.stamp, standing, shown: before.notes, heard };
    return { memory, cargoChanged: state.cargo !== before.state.cargo, delivered };
  }
}
