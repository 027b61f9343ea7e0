/**
 * A cell as a state machine: events go in, effects come out, and nothing here waits or does IO. The same actor runs in
 * a process on NATS and in the seeded fault simulation.
 */
import {
  activityOf,
  type Cell,
  initialState,
  type Policy,
  portTo,
  scrambledState,
  withAcceptedItems,
} from '@cellflow/protocol';
import { type AttemptId, attemptIdOf, compareAttempts, NO_ATTEMPT } from '../wire/attempt-id.ts';
import type { Decoded } from '../wire/codec.ts';
import {
  COORDINATOR,
  createMessage,
  isKind,
  type Message,
  type Rejection,
  type Report,
  type Tick,
} from '../wire/messages.ts';
import { type AttemptState, CellAttempt, type Outcome } from './cell-attempt.ts';

/** How often the shell sends a `timer`. */
export const TIMER_INTERVAL_MS = 1000;
/** A member that has not been ticked for this many pulses may have been given up, and says hello to find out. */
const REJOIN_AFTER_INTERVALS = 5;

export type CellEvent =
  | Decoded
  /** The process has connected to the bus, for the first time or again. */
  | { readonly type: 'connected' }
  | { readonly type: 'timer' }
  | { readonly type: 'probe'; readonly round: number };

export type CellEffect =
  | { readonly type: 'send'; readonly message: Message }
  /** Answer the probe that is being handled. */
  | { readonly type: 'answer'; readonly incarnation: number | null }
  /** From now on take probes for this incarnation, and for no earlier one. */
  | { readonly type: 'listen'; readonly incarnation: number }
  | { readonly type: 'joined'; readonly round: number; readonly entities: number }
  | { readonly type: 'stop'; readonly reason: Exclude<Rejection['reason'], 'suspected'> };

export interface CellActorOptions {
  readonly cell: Cell;
  readonly policy: Policy;
  readonly newIncarnation: () => number;
  /**
   * Whether the scenario's faults have this cell down in a round. It is given where no launcher can kill the process,
   * and the actor then halts and forgets by itself.
   */
  readonly plannedDown?: (round: number) => boolean;
}

export class CellActor {
  readonly #options: CellActorOptions;
  #incarnation: number;
  #halted = false;
  /** The latest try that a tick has confirmed. */
  #committed: AttemptState | null = null;
  /** The latest try. Its outcome is tentative until the next tick. */
  #attempt: CellAttempt | null = null;
  /** Messages that overtook their tick: the latest of each kind from each neighbor. */
  readonly #early = new Map<string, Message>();
  #intervalsSinceTick = REJOIN_AFTER_INTERVALS;
  #dropped = 0;

  constructor(options: CellActorOptions) {
    this.#options = options;
    this.#incarnation = options.newIncarnation();
  }

  handle(event: CellEvent): CellEffect[] {
    switch (event.type) {
      case 'connected':
        return [{ type: 'listen', incarnation: this.#incarnation }, ...this.#hello()];
      case 'timer':
        return ++this.#intervalsSinceTick > REJOIN_AFTER_INTERVALS ? this.#hello() : [];
      case 'probe':
        this.#halted &&= this.#options.plannedDown?.(event.round) ?? false;
        return [{ type: 'answer', incarnation: this.#halted ? null : this.#incarnation }];
      case 'message':
        return this.#receive(event.message) ?? this.#drop();
      case 'incompatible':
        return (isKind(event.message, 'dismiss') && this.#dismissed(event.message.body)) || this.#drop();
      case 'malformed':
        return this.#drop();
    }
  }

  #drop(): CellEffect[] {
    this.#dropped++;
    return [];
  }

  #toCoordinator(attemptId: AttemptId, kind: string, body: unknown): CellEffect {
    return { type: 'send', message: createMessage(attemptId, kind, this.#options.cell.id, COORDINATOR, body) };
  }

  #hello(): CellEffect[] {
    const attemptId = this.#attempt?.attemptId ?? NO_ATTEMPT;
    return this.#halted ? [] : [this.#toCoordinator(attemptId, 'hello', { incarnation: this.#incarnation })];
  }

  /** Null if the message is dropped. */
  #receive(message: Message): CellEffect[] | null {
    const { cell, policy } = this.#options;
    if (message.to !== cell.id) return null;
    if (isKind(message, 'dismiss')) return this.#dismissed(message.body);
    const age = compareAttempts(message, this.#attempt?.attemptId ?? NO_ATTEMPT);
    if (isKind(message, 'tick')) {
      return age > 0 && message.body.incarnation === this.#incarnation
        ? this.#tick(attemptIdOf(message), message.body)
        : null;
    }

    const betweenCells = message.kind in policy.noteKinds || message.kind in policy.steps;
    if (!betweenCells || portTo(cell, message.from) < 0 || age < 0) return null;
    if (age > 0) {
      this.#early.set(`${message.from} ${message.kind}`, message);
      return [];
    }
    return this.#attempt && !this.#attempt.outcome && this.#attempt.take(message) ? this.#advance(this.#attempt) : null;
  }

  #dismissed({ incarnation, reason }: Rejection): CellEffect[] | null {
    if (incarnation !== this.#incarnation) return null;
    if (reason === 'suspected') {
      this.#intervalsSinceTick = REJOIN_AFTER_INTERVALS;
      return this.#hello();
    }
    // A refusal that was slow on its way must not stop a process that has been taken in since.
    return this.#intervalsSinceTick < REJOIN_AFTER_INTERVALS ? null : [{ type: 'stop', reason }];
  }

  #tick(attemptId: AttemptId, tick: Tick): CellEffect[] {
    const { policy, plannedDown } = this.#options;
    const cell = withAcceptedItems(this.#options.cell, tick.fed);
    if (!tick.draining && plannedDown?.(attemptId.round)) return this.#forget({ halted: true });

    // The tick makes the previous try real, or discards it.
    const { last, welcome } = tick;
    const candidates = [this.#attempt?.outcome?.memory, this.#committed];
    this.#committed =
      (last && candidates.find((memory) => memory && compareAttempts(memory.attemptId, last) === 0)) ?? null;
    let base = welcome
      ? { runtimeState: initialState(policy, cell, welcome, attemptId.round), published: [], neighborNotes: [] }
      : this.#committed;
    if (!base) return this.#forget({ halted: false });
    if (tick.scramble)
      base = { ...base, runtimeState: scrambledState(policy, cell, base.runtimeState.state.cargo, attemptId.round) };

    const rejoins = welcome && this.#attempt?.attemptId.round !== attemptId.round;
    const attempt = (this.#attempt = new CellAttempt(cell, policy, base, attemptId, tick));
    this.#intervalsSinceTick = 0;
    for (const [key, message] of this.#early) {
      const age = compareAttempts(message, attemptId);
      if (age === 0) attempt.take(message);
      if (age < 0) this.#dropped++;
      if (age <= 0) this.#early.delete(key);
    }
    const effects = attempt.notes().map((message): CellEffect => ({ type: 'send', message }));
    if (rejoins) effects.push({ type: 'joined', round: attemptId.round, entities: welcome.entities.length });
    return [...effects, ...this.#advance(attempt)];
  }

  /** Ends this incarnation as a crash would. The coordinator finds that out as it would any death. */
  #forget({ halted }: { readonly halted: boolean }): CellEffect[] {
    this.#incarnation = this.#options.newIncarnation();
    this.#halted = halted;
    this.#committed = this.#attempt = null;
    this.#early.clear();
    this.#intervalsSinceTick = REJOIN_AFTER_INTERVALS;
    return this.handle({ type: 'connected' });
  }

  #advance(attempt: CellAttempt): CellEffect[] {
    const effects = attempt.advance().map((message): CellEffect => ({ type: 'send', message }));
    if (attempt.outcome) effects.push(this.#toCoordinator(attempt.attemptId, 'report', this.#report(attempt.outcome)));
    return effects;
  }

  #report({ memory: { runtimeState }, cargoChanged, delivered }: Outcome): Report {
    const { active, updatesFor, requestsTo } = activityOf(this.#options.cell, runtimeState);
    return {
      incarnation: this.#incarnation,
      cargo: cargoChanged || delivered.length > 0 ? runtimeState.state.cargo : null,
      delivered,
      restless: active,
      tells: updatesFor,
      asks: requestsTo,
      dropped: this.#dropped,
    };
  }
}
