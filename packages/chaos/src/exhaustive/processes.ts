/**
 * A process is a local state together with the inputs that are in flight to it.
 *
 * A delivery that has no output is *silent*. No other process can tell when it happened, so it can be postponed until
 * just before its process's next output. A `Move` is therefore any number of silent deliveries and then one that has
 * outputs. Every order of deliveries still runs on the real code, but is not multiplied by the other processes' states.
 */
import { at } from '@cellflow/base';
import { Interner, keyOf, type Numbered } from './interner.ts';
import type { Input, LocalState, LocalStates, Output } from './local-states.ts';

export interface Process extends Numbered {
  readonly local: LocalState;
  readonly inbox: readonly Input[];
}

export interface Move {
  readonly inputs: readonly Input[];
  readonly outputs: readonly Output[];
  readonly to: Process;
}

interface MemoizedProcess extends Process {
  received?: Map<Input, Process>;
  deliveries?: readonly Move[];
  moves?: readonly Move[];
  emptied?: readonly Move[];
}

/** Answers from the journal, probe results and timers are ordered neither among themselves nor with messages. */
function senderOf({ id, event }: Input): number {
  return event.type === 'message' ? event.message.from : -2 - id;
}

export class Processes {
  readonly #locals: LocalStates;
  /** Inputs with the same channel number arrive in the order in which they were sent. */
  readonly #channelOf: (input: Input) => number;
  readonly #processes = new Interner<MemoizedProcess>();

  constructor(locals: LocalStates, reorder: boolean) {
    this.#locals = locals;
    this.#channelOf = reorder ? ({ id }): number => id : senderOf;
  }

  get(id: number): Process {
    return this.#processes.get(id);
  }

  /** `inbox` must be sorted by channel. */
  of(local: LocalState, inbox: readonly Input[] = []): Process {
    const stale = inbox.findIndex((input, index) => this.#isNext(inbox, index) && this.#isStale(local, input));
    if (stale >= 0) return this.of(local, inbox.toSpliced(stale, 1));
    return this.#processes.intern(`${local.id} ${keyOf(inbox)}`, (id) => ({ id, local, inbox }));
  }

  withInput(process: MemoizedProcess, input: Input): Process {
    let result = process.received?.get(input);
    if (!result) {
      const inbox = [...process.inbox, input].sort((a, b) => this.#channelOf(a) - this.#channelOf(b));
      (process.received ??= new Map()).set(input, (result = this.of(process.local, inbox)));
    }
    return result;
  }

  deliver({ local, inbox }: Process, index: number): Move {
    const input = at(inbox, index);
    const { to, outputs } = this.#locals.after(local, input);
    return { inputs: [input], outputs, to: this.of(to, inbox.toSpliced(index, 1)) };
  }

  /** The process itself, and all that it can become by silent deliveries. */
  silentlyReachable(process: Process): Set<Process> {
    const reached = new Set([process]);
    for (const each of reached) {
      for (const { outputs, to } of this.#deliveries(each)) if (outputs.length === 0) reached.add(to);
    }
    return reached;
  }

  /** Leaves out a move if another has the same outputs and can still reach its result by silent deliveries. */
  moves(process: MemoizedProcess): readonly Move[] {
    if (process.moves) return process.moves;
    const candidates = this.#deliveries(process)
      .flatMap((first) => (first.outputs.length > 0 ? [first] : this.#following(first, this.moves(first.to))))
      .sort((a, b) => b.to.inbox.length - a.to.inbox.length);
    const moves: Move[] = [];
    for (const move of candidates) {
      const outputs = keyOf(move.outputs);
      const covers = (kept: Move): boolean => keyOf(kept.outputs) === outputs && this.#canBecome(kept.to, move.to);
      if (!moves.some(covers)) moves.push(move);
    }
    return (process.moves = moves);
  }

  /** The ways to empty the inbox by silent deliveries alone. */
  emptied(process: MemoizedProcess): readonly Move[] {
    if (process.emptied) return process.emptied;
    if (process.inbox.length === 0) return (process.emptied = [{ inputs: [], outputs: [], to: process }]);
    const all = this.#deliveries(process).flatMap((first) =>
      first.outputs.length > 0 ? [] : this.#following(first, this.emptied(first.to)),
    );
    return (process.emptied = [...new Map(all.map((move) => [move.to, move])).values()]);
  }

  #canBecome(from: Process, to: Process): boolean {
    if (from === to) return true;
    const reached = new Set([from]);
    for (const each of reached) {
      if (each.inbox.length <= to.inbox.length) continue;
      for (const { outputs, to: next } of this.#deliveries(each)) {
        if (outputs.length === 0 && to.inbox.every((input) => next.inbox.includes(input))) reached.add(next);
      }
    }
    return reached.has(to);
  }

  #following(first: Move, rest: readonly Move[]): Move[] {
    return rest.map(({ inputs, outputs, to }) => ({ inputs: [...first.inputs, ...inputs], outputs, to }));
  }

  #deliveries(process: MemoizedProcess): readonly Move[] {
    const { inbox } = process;
    return (process.deliveries ??= inbox.flatMap((_, index) =>
      this.#isNext(inbox, index) ? [this.deliver(process, index)] : [],
    ));
  }

  #isNext(inbox: readonly Input[], index: number): boolean {
    return index === 0 || this.#channelOf(at(inbox, index - 1)) !== this.#channelOf(at(inbox, index));
  }

  /**
   * Attempt ids, incarnations and probe batches only rise, so an input that is ignored for naming an old one would be
   * ignored at any later time too. That does not hold for `hello` and `dismiss`, which belong to no attempt.
   */
  #isStale(local: LocalState, input: Input): boolean {
    const { event } = input;
    const expires =
      event.type === 'message' ? !['hello', 'dismiss'].includes(event.message.kind) : event.type === 'probeResults';
    if (!expires) return false;
    const { to, outputs } = this.#locals.after(local, input);
    return to === local && outputs.length === 0;
  }
}
