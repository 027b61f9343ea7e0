/**
 * A cell as a state machine: it takes events and returns effects, and never waits or does IO. The same actor runs in a
 * process on NATS and in the seeded fault simulation.
 */
import { assert } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { activityOf, type Cell, findRunnablePolicy, type Policy, portTo, withAcceptedItems } from '@cellflow/protocol';
import { type AttemptId, attemptIdOf, compareAttempts, NO_ATTEMPT } from '../wire/attempt-id.ts';
import { type Decoded, policyOf } from '../wire/codec.ts';
import {
  COORDINATOR,
  createMessage,
  isKind,
  type Message,
  type NodeId,
  type Rejection,
  type Report,
  type Tick,
} from '../wire/messages.ts';
import { type AttemptResult, CellAttempt } from './cell-attempt.ts';
import { startingState } from './starting-state.ts';
import { type AttemptState, commitOrDiscard } from './tentative-state.ts';

/** How often the actor must be given a `timer` event. */
export const TIMER_INTERVAL_MS = 1000;
/** A cell that goes this many timer intervals without a tick may have been declared dead, so it sends `hello` again. */
const REJOIN_AFTER_INTERVALS = 5;

export type CellEvent =
  | Decoded
  /** The process has connected or reconnected to the bus. */
  | { readonly type: 'connected' }
  | { readonly type: 'timer' }
  | { readonly type: 'probe'; readonly round: number }
  /** The coordinator is between rounds, and still counts this incarnation as a member. */
  | { readonly type: 'keepAlive' };

export type CellEffect =
  /** `via` is where the receiver is reached. Without it, a neighbor is where the tick's `via` leaves it. */
  | { readonly type: 'send'; readonly message: Message; readonly via?: NodeId | undefined }
  /** Answers the probe that is being handled. The incarnation is null while the cell is halted. */
  | { readonly type: 'answerProbe'; readonly incarnation: number | null }
  /** Subscribes to the probes for this incarnation, replacing the subscription for the previous one. */
  | { readonly type: 'subscribeToProbes'; readonly incarnation: number }
  /** For the log: the cell is joining the grid in this round, with this many entities. */
  | { readonly type: 'joined'; readonly round: number; readonly entities: number }
  /** The coordinator has rejected this process, which must exit. */
  | { readonly type: 'stop'; readonly reason: Exclude<Rejection['reason'], 'suspected'> };

/** The cells of a shard share these. */
export interface CellActorOptions {
  readonly newIncarnation: (earlierStarts: number) => number;
  /** The user's policy, if this process was started with one. A tick can name it, but cannot load another. */
  readonly userPolicy?: Policy | undefined;
  /**
   * Whether the scenario's faults have a cell down in a round. Provide it when no launcher can kill the process.
   * The actor then simulates the crash: it discards its state and halts until it is due to recover.
   */
  readonly plannedDown?: ((cell: CellId, round: number) => boolean) | undefined;
}

export class CellActor {
  readonly cell: Cell;
  readonly #options: CellActorOptions;
  #incarnation: number;
  #simulatedCrashes = 0;
  /** True while the cell is simulating a crash that its scenario planned. */
  #halted = false;
  /** The state after the latest attempt that is known to have committed. */
  #committed: AttemptState | null = null;
  /** The latest attempt. Its result is tentative until the next tick. */
  #attempt: CellAttempt | null = null;
  /**
   * Messages that arrived before the tick of their attempt. Only the latest of each kind from each neighbor is kept.
   */
  #earlyMessages: Map<string, Message> | null = null;
  #intervalsSinceTick = REJOIN_AFTER_INTERVALS;
  #dropped = 0;
  #malformed = 0;

  constructor(cell: Cell, options: CellActorOptions) {
    this.cell = cell;
    this.#options = options;
    this.#incarnation = options.newIncarnation(0);
  }

  get isHalted(): boolean {
    return this.#halted;
  }

  handle(event: CellEvent): CellEffect[] {
    switch (event.type) {
      case 'connected':
        return [{ type: 'subscribeToProbes', incarnation: this.#incarnation }, ...this.#hello()];
      case 'timer':
        return ++this.#intervalsSinceTick > REJOIN_AFTER_INTERVALS ? this.#hello() : [];
      case 'probe':
        // A halted cell is not ticked, so only a probe can show it that the round of its recovery has come.
        this.#halted &&= this.#options.plannedDown?.(this.cell.id, event.round) ?? false;
        return [{ type: 'answerProbe', incarnation: this.#halted ? null : this.#incarnation }];
      case 'keepAlive':
        this.#intervalsSinceTick = 0;
        return [];
      case 'message':
        return this.#onMessage(event.message) ?? this.#drop();
      case 'incompatible':
        return (
          (isKind(event.message, 'dismiss') ? this.#onRejection(event.message.body) : null) ?? this.#dropMalformed()
        );
      case 'malformed':
        return this.#dropMalformed();
    }
  }

  get #latestAttemptId(): AttemptId {
    return this.#attempt?.attemptId ?? NO_ATTEMPT;
  }

  #drop(): CellEffect[] {
    this.#dropped++;
    return [];
  }

  #dropMalformed(): CellEffect[] {
    this.#malformed++;
    return this.#drop();
  }

  #toCoordinator(attemptId: AttemptId, kind: string, body: unknown): CellEffect {
    return { type: 'send', message: createMessage(attemptId, kind, this.cell.id, COORDINATOR, body), via: COORDINATOR };
  }

  #hello(): CellEffect[] {
    if (this.#halted) return [];
    return [this.#toCoordinator(NO_ATTEMPT, 'hello', { incarnation: this.#incarnation })];
  }

  /** Returns null if the message must be dropped. */
  #onMessage(message: Message): CellEffect[] | null {
    if (message.to !== this.cell.id) return null;
    if (isKind(message, 'dismiss')) return this.#onRejection(message.body);
    const order = compareAttempts(message, this.#latestAttemptId);
    if (isKind(message, 'tick')) {
      if (order <= 0 || message.body.incarnation !== this.#incarnation) return null;
      return this.#onTick(attemptIdOf(message), message.body);
    }

    if (order < 0) return null;
    if (order > 0) return this.#keepEarlyMessage(message);
    const attempt = this.#attempt;
    return attempt?.receive(message) ? this.#advance(attempt, []) : null;
  }

  #keepEarlyMessage(message: Message): CellEffect[] | null {
    const policy = policyOf(message);
    const isPolicyMessage = policy && (message.kind in policy.noteKinds || message.kind in policy.steps);
    if (!isPolicyMessage || portTo(this.cell, message.from) < 0) return null;
    (this.#earlyMessages ??= new Map()).set(`${message.from} ${message.kind}`, message);
    return [];
  }

  /** Returns null if the rejection is stale, or is meant for another process. */
  #onRejection({ incarnation, reason }: Rejection): CellEffect[] | null {
    if (incarnation !== this.#incarnation) return null;
    if (reason === 'suspected') {
      this.#intervalsSinceTick = REJOIN_AFTER_INTERVALS;
      return this.#hello();
    }
    // A delayed rejection must not stop a process that has joined the grid since it was sent.
    const tickedRecently = this.#intervalsSinceTick < REJOIN_AFTER_INTERVALS;
    return tickedRecently ? null : [{ type: 'stop', reason }];
  }

  /** Commits or discards the result of the previous attempt, and starts the new attempt. */
  #onTick(attemptId: AttemptId, tick: Tick): CellEffect[] {
    assert(compareAttempts(attemptId, this.#latestAttemptId) > 0, "a cell's attempt ids only rise");
    const { plannedDown } = this.#options;
    const { round } = attemptId;
    const { last: lastCommitted, welcome: restoredCargo, fed: acceptedItemCounts } = tick;
    const cell = withAcceptedItems(tick.closed ? { ...this.cell, closed: true } : this.cell, acceptedItemCounts);
    if (!tick.draining && plannedDown?.(cell.id, round)) return this.#simulateCrash({ halted: true });
    const newPolicy = tick.policy && findRunnablePolicy(tick.policy, this.#options.userPolicy);
    if (tick.policy && !newPolicy) return [{ type: 'stop', reason: tick.policy.hash ? 'policy' : 'version' }];

    this.#committed = commitOrDiscard(this.#attempt?.result?.state ?? null, this.#committed, lastCommitted);
    const base = startingState(cell, this.#committed, tick, newPolicy, round);
    // The cell lacks the state that the tick builds on. It can get its cargo back only by joining again.
    if (!base) return this.#simulateCrash({ halted: false });

    const isRetry = this.#attempt?.attemptId.round === round;
    const attempt = new CellAttempt(cell, base, attemptId, tick);
    this.#attempt = attempt;
    this.#intervalsSinceTick = 0;
    this.#deliverEarlyMessages(attempt);
    const effects: CellEffect[] = [];
    attempt.sendNoteUpdates(effects);
    if (restoredCargo && !isRetry) effects.push({ type: 'joined', round, entities: restoredCargo.entities.length });
    return this.#advance(attempt, effects);
  }

  /** Gives the attempt the messages that arrived before its tick, and drops those of earlier attempts. */
  #deliverEarlyMessages(attempt: CellAttempt): void {
    if (!this.#earlyMessages) return;
    for (const [key, message] of this.#earlyMessages) {
      const order = compareAttempts(message, attempt.attemptId);
      if (order === 0) attempt.receive(message);
      if (order < 0) this.#dropped++;
      if (order <= 0) this.#earlyMessages.delete(key);
    }
    if (this.#earlyMessages.size === 0) this.#earlyMessages = null;
  }

  /** Discards all state and starts a new incarnation. The coordinator detects this by probing, like a real crash. */
  #simulateCrash({ halted }: { readonly halted: boolean }): CellEffect[] {
    this.#incarnation = this.#options.newIncarnation(++this.#simulatedCrashes);
    this.#halted = halted;
    this.#committed = this.#attempt = this.#earlyMessages = null;
    this.#intervalsSinceTick = REJOIN_AFTER_INTERVALS;
    return this.handle({ type: 'connected' });
  }

  /** Adds to `effects`, and returns them. */
  #advance(attempt: CellAttempt, effects: CellEffect[]): CellEffect[] {
    attempt.advance(effects);
    if (attempt.result) effects.push(this.#toCoordinator(attempt.attemptId, 'report', this.#report(attempt.result)));
    return effects;
  }

  #report({ state: { runtimeState }, cargoChanged, delivered }: AttemptResult): Report {
    const { active, updatesFor, requestsTo } = activityOf(this.cell, runtimeState);
    return {
      incarnation: this.#incarnation,
      cargo: cargoChanged || delivered.length > 0 ? runtimeState.state.cargo : null,
      delivered,
      restless: active,
      wakeAt: runtimeState.wakeAt,
      tells: updatesFor,
      asks: requestsTo,
      dropped: this.#dropped,
      malformed: this.#malformed || undefined,
    };
  }
}
