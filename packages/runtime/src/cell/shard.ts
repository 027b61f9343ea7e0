/**
 * The cells of one process, as a state machine. It only carries messages: each cell has its own actor, which reads
 * nothing but what its neighbors and the coordinator send it.
 *
 * A lone cell is reached at its own id. Several cells are reached at the id of their shard, and hand each other their
 * messages without the bus.
 */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Cell, Policy } from '@cellflow/protocol';
import { Batcher, messagesIn } from '../wire/batch.ts';
import type { Decoded } from '../wire/codec.ts';
import type { Message, NodeId } from '../wire/messages.ts';
import type { ProbeAnswer, ProbeRequest } from '../wire/probes.ts';
import { incarnationIn, isShard } from '../wire/shard-id.ts';
import { CellActor, type CellEffect, type CellEvent, TIMER_INTERVAL_MS } from './actor.ts';

/** At a `timer` event every cell may send `hello`, so the interval grows by one for each this many cells. */
const CELLS_PER_TIMER_INTERVAL = 10_000;

export type ShardEvent =
  | Decoded
  | Extract<CellEvent, { type: 'connected' | 'timer' }>
  | { readonly type: 'probe'; readonly request: ProbeRequest };

export type ShardEffect =
  /** Publishes the message to its `to`. */
  | { readonly type: 'send'; readonly message: Message }
  /** Publishes, for traces, a batch of the messages that the cells have handed each other. */
  | { readonly type: 'copy'; readonly message: Message }
  | { readonly type: 'answerProbe'; readonly answer: ProbeAnswer }
  /** Only for a lone cell. A shard is probed at its id, which never changes. */
  | Extract<CellEffect, { type: 'subscribeToProbes' }>
  | (Extract<CellEffect, { type: 'joined' | 'stop' }> & { readonly cell: Cell });

export interface ShardOptions {
  readonly cells: readonly Cell[];
  readonly newShardId: () => NodeId;
  /** For a lone cell. */
  readonly newIncarnation: () => number;
  readonly userPolicy?: Policy | undefined;
  readonly plannedDown?: ((cell: CellId, round: number) => boolean) | undefined;
}

/** The effects of one event, while they are collected. */
interface Output {
  /** The messages between the shard's cells, in the order in which they are sent and delivered. */
  readonly local: Message[];
  readonly remote: Batcher;
  readonly incarnations: (number | null)[];
  readonly others: ShardEffect[];
}

export class Shard {
  /** Where messages and probes reach this process. */
  readonly node: NodeId;
  /** How often it must be given a `timer` event. */
  readonly timerIntervalMs: number;
  readonly #actors = new Map<CellId, CellActor>();
  /** It also drops and counts the messages that are for no cell here. */
  readonly #first: CellActor;
  #introducedIn: { readonly epoch: number; readonly round: number } | null = null;
  #skipsTimer = false;

  constructor({ cells, newShardId, newIncarnation, userPolicy, plannedDown }: ShardOptions) {
    const node = (this.node = cells.length > 1 ? newShardId() : at(cells, 0).id);
    this.timerIntervalMs = TIMER_INTERVAL_MS * Math.ceil(cells.length / CELLS_PER_TIMER_INTERVAL);
    const shared = {
      userPolicy,
      plannedDown,
      newIncarnation: isShard(node) ? (earlierStarts: number) => incarnationIn(node, earlierStarts) : newIncarnation,
    };
    const actors = cells.map((cell) => new CellActor(cell, shared));
    for (const actor of actors) this.#actors.set(actor.cell.id, actor);
    this.#first = at(actors, 0);
  }

  handle(event: ShardEvent): ShardEffect[] {
    const output: Output = { local: [], remote: new Batcher(this.node), incarnations: [], others: [] };
    switch (event.type) {
      case 'message':
      case 'incompatible':
        for (const message of messagesIn(event.message)) this.#deliver(event, message, output);
        break;
      case 'malformed':
        this.#pass(this.#first, event, output);
        break;
      case 'connected':
        this.#passToAll(event, output);
        break;
      case 'timer':
        if (!this.#skipsTimer) this.#passToAll(event, output);
        this.#skipsTimer = false;
        break;
      case 'probe':
        this.#onProbe(event.request, output);
    }
    const copies = output.local.length > 0 ? this.#deliverLocalMessages(output).outgoing() : [];
    const effects = copies.map((message): ShardEffect => ({ type: 'copy', message }));
    for (const message of output.remote.outgoing()) effects.push({ type: 'send', message });
    return output.others.length > 0 ? effects.concat(output.others) : effects;
  }

  /** Returns their copies. */
  #deliverLocalMessages(output: Output): Batcher {
    const copies = new Batcher(this.node);
    // The list grows as the receivers answer.
    for (const message of output.local) {
      copies.add(message, this.node);
      this.#pass(this.#actors.get(message.to) ?? this.#first, { type: 'message', message }, output);
    }
    return copies;
  }

  #deliver(event: Exclude<Decoded, { type: 'malformed' }>, message: Message, output: Output): void {
    const single: Decoded = event.type === 'message' ? { type: 'message', message } : { ...event, message };
    this.#pass(this.#actors.get(message.to) ?? this.#first, single, output);
  }

  #onProbe(request: ProbeRequest, output: Output): void {
    const { round, cells, keepAlive, members = 1 } = request;
    if (keepAlive) {
      // If fewer are members than should be, the timers run out, and those that are missing ask to join.
      let running = 0;
      for (const actor of this.#actors.values()) if (!actor.isHalted) running++;
      if (members >= running) this.#passToAll({ type: 'keepAlive' }, output);
      return;
    }
    const asksWhoIsHere = !cells && isShard(this.node);
    if (asksWhoIsHere) this.#introduceCells(request, output);
    for (const cell of asksWhoIsHere ? [] : (cells ?? [this.node])) {
      const actor = this.#actors.get(cell);
      if (actor) this.#pass(actor, { type: 'probe', round }, output);
      else output.incarnations.push(null);
    }
    output.others.push({ type: 'answerProbe', answer: { incarnations: asksWhoIsHere ? [] : output.incarnations } });
  }

  /**
   * Has every cell send `hello`. For a large shard that is megabytes, which must not arrive again while the coordinator is
   * busy with them. So a repeated probe and the next `timer` event add none.
   */
  #introduceCells({ epoch = 0, round }: ProbeRequest, output: Output): void {
    if (this.#introducedIn?.epoch === epoch && this.#introducedIn.round === round) return;
    this.#introducedIn = { epoch, round };
    this.#skipsTimer = true;
    this.#passToAll({ type: 'probe', round }, output);
    this.#passToAll({ type: 'connected' }, output);
  }

  #passToAll(event: CellEvent, output: Output): void {
    for (const actor of this.#actors.values()) this.#pass(actor, event, output);
  }

  #pass(actor: CellActor, event: CellEvent, output: Output): void {
    const isLone = !isShard(this.node);
    for (const effect of actor.handle(event)) {
      switch (effect.type) {
        case 'send': {
          const node = effect.via ?? (isLone ? effect.message.to : this.node);
          if (node === this.node) output.local.push(effect.message);
          else output.remote.add(effect.message, node);
          break;
        }
        case 'answerProbe':
          output.incarnations.push(effect.incarnation);
          break;
        case 'subscribeToProbes':
          if (isLone) output.others.push(effect);
          break;
        case 'joined':
        case 'stop':
          output.others.push({ ...effect, cell: actor.cell });
      }
    }
  }
}
