import { setTimeout as sleep } from 'node:timers/promises';
import { policies } from '@cellflow/protocol';
import type { ZodType } from 'zod';
import { backoffMs } from '../backoff.ts';
import type { Listener } from '../bus/bus.ts';
import type { DeliveryStream } from '../ingress/delivery-stream.ts';
import { fromJson, toJson } from '../ingress/messages.ts';
import type { JournalEntry } from '../journal/entries.ts';
import { FIRST_ENTRY } from '../journal/entry-reader.ts';
import type { JournalState } from '../journal/journal-state.ts';
import { Codec } from '../wire/codec.ts';
import {
  type CoordinatorRequest,
  coordinatorRequestSchema,
  type Status,
  statusRequestSchema,
} from '../wire/control.ts';
import { newIncarnation, runIdOf } from '../wire/identity.ts';
import { COORDINATOR } from '../wire/messages.ts';
import { fromMsgpack, toMsgpack } from '../wire/msgpack.ts';
import { TraceContext } from '../wire/trace-context.ts';
import { Coordinator, type CoordinatorOptions } from './coordinator.ts';
import { type EffectRunner, runEffect } from './effect-runner.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';
import { isStuck } from './fencing-check.ts';
import { type CoordinatorLogger, nameCells } from './logger.ts';
import type { Metrics } from './metrics.ts';

export interface SessionContext extends EffectRunner, Omit<CoordinatorOptions, 'journalState' | 'incarnation'> {
  readonly deliveries: DeliveryStream;
  readonly logger: CoordinatorLogger;
  readonly metrics: Metrics;
}

/**
 * The IO side of the coordinator: it connects one `Coordinator` state machine to the bus and the clock. A session
 * lasts from a takeover until the run finishes or the coordinator is fenced.
 */
export class LeaderSession {
  /**
   * Resolves when the session has stopped and, unless it was fenced, has stored all its deliveries. Rejects if the
   * server refuses a request to a cell or the launcher.
   */
  readonly ended: Promise<'finished' | 'fenced'>;
  readonly #context: SessionContext;
  readonly #journalState: JournalState;
  readonly #coordinator: Coordinator;
  readonly #codec: Codec;
  readonly #traceContext = new TraceContext();
  #stop: (reason: 'finished' | 'fenced') => void = () => undefined;
  #fail: (error: unknown) => void = () => undefined;
  #isFenced = false;
  #timer: NodeJS.Timeout | undefined;
  #publishingDeliveries: Promise<void> | null = null;
  #lastRoundAtMs = performance.now();

  constructor(context: SessionContext, journalState: JournalState) {
    const { bus, subjects, journal } = context;
    this.#context = context;
    this.#journalState = journalState;
    this.#coordinator = new Coordinator({ ...context, journalState, incarnation: newIncarnation() });
    this.#codec = new Codec(runIdOf(journal.scenario), policies[journal.scenario.policy]);
    const unsubscribers = [
      bus.subscribe(subjects.inbox(COORDINATOR), (data) => this.#dispatch(this.#codec.decode(data))),
      bus.subscribe(subjects.coordinatorControl, this.#serveRequests(coordinatorRequestSchema)),
      bus.subscribe(subjects.coordinatorStatus, this.#serveRequests(statusRequestSchema)),
      bus.subscribe(subjects.items, (data, reply) => {
        this.#dispatch({ type: 'submit', body: fromJson(data), reply: (result) => reply(toJson(result)) });
      }),
      bus.onReconnect(() => this.#dispatch({ type: 'reconnected' })),
    ];
    this.ended = new Promise((resolve, reject) => {
      this.#fail = reject;
      this.#stop = (reason): void => {
        for (const unsubscribe of unsubscribers) unsubscribe();
        clearTimeout(this.#timer);
        this.#isFenced = reason === 'fenced';
        resolve(Promise.all([this.#publishingDeliveries, bus.flush()]).then(() => reason));
      };
    });
    // If the journal is full, a restart with a smaller --keep-rounds must make room before it can append anything.
    this.#purgeOldEntries();
    this.#dispatch({ type: 'start' });
  }

  #serveRequests(schema: ZodType<CoordinatorRequest>): Listener {
    return (data, reply) => {
      const request = fromMsgpack(schema, data);
      const acknowledge = (): void => {
        if (request?.command !== 'metrics') return reply(toMsgpack(this.#status()));
        void this.#context.metrics.text(this.#status()).then((text) => reply(toMsgpack(text)));
      };
      this.#dispatch(request ? { type: 'request', request, acknowledge } : { type: 'malformed' });
      if (!request) acknowledge();
    };
  }

  #status(): Status {
    const { epoch, gridState } = this.#journalState;
    const { retries, dropped } = this.#context.counters;
    return {
      epoch,
      round: gridState.round,
      sinceRoundMs: Math.round(performance.now() - this.#lastRoundAtMs),
      periodMs: this.#context.timing.periodMs,
      down: [...gridState.down].sort((a, b) => a - b),
      onGrid: gridState.onGrid,
      delivered: gridState.delivered,
      waitingItems: gridState.items.waiting.length,
      jammed: gridState.jammed,
      retries,
      dropped,
      problems: this.#context.problems.current,
    };
  }

  #dispatch(event: CoordinatorEvent): void {
    const { bus, subjects } = this.#context;
    if (event.type === 'message') this.#traceContext.received(event.message);
    for (const effect of this.#coordinator.handle(event, performance.now())) {
      switch (effect.type) {
        case 'send':
          bus.publish(subjects.inbox(effect.message.to), this.#codec.encode(effect.message, this.#traceContext.next()));
          break;
        case 'setTimer':
          clearTimeout(this.#timer);
          this.#timer = setTimeout(() => this.#dispatch({ type: 'timer' }), Math.ceil(effect.afterMs));
          break;
        case 'replyToSubmit':
          effect.reply(effect.result);
          break;
        case 'acknowledge':
          effect.acknowledge();
          break;
        case 'attemptFailed':
          this.#onAttemptFailed(effect);
          break;
        case 'committed':
          this.#onCommitted(effect.entry, effect.tookMs);
          break;
        case 'stop':
          this.#stop(effect.reason);
          break;
        default:
          void runEffect(this.#context, effect).then((answer) => this.#dispatch(answer), this.#fail);
      }
    }
  }

  #onAttemptFailed(failed: CoordinatorEffect & { type: 'attemptFailed' }): void {
    const { logger, problems, journal } = this.#context;
    const { attemptId, failure, late } = failed;
    logger.attemptFailed(failed, journal.scenario);
    if (isStuck(attemptId, failure)) problems.roundIsStuck(attemptId.round, late, nameCells(late, journal.scenario));
  }

  #onCommitted(entry: JournalEntry, tookMs: number): void {
    const { logger, metrics, problems } = this.#context;
    const journalState = this.#journalState;
    problems.resolved('journal');
    problems.resolved('stuck-round');
    if (entry.type === 'round') {
      this.#lastRoundAtMs = performance.now();
      logger.committed(entry.record, journalState.gridState);
      metrics.committed(entry.record, journalState.gridState, tookMs);
    }
    if (entry.type === 'checkpoint') this.#purgeOldEntries();
    if (journalState.outbox.length > 0) {
      this.#publishingDeliveries ??= this.#publishDeliveries().finally(() => (this.#publishingDeliveries = null));
    }
  }

  /** Rounds go on meanwhile, because the journal keeps every delivery until it has been stored. */
  async #publishDeliveries(): Promise<void> {
    const { deliveries, problems } = this.#context;
    for (let failures = 1; !this.#isFenced; failures++) {
      try {
        await deliveries.publish(this.#journalState);
        break;
      } catch (error) {
        problems.requestFailed('deliveries', error);
        await sleep(backoffMs(failures));
      }
    }
    problems.resolved('deliveries');
  }

  /** Every round takes at least one entry, so a purge that keeps `keepRounds` entries keeps at most that many rounds. */
  #purgeOldEntries(): void {
    const { journal, timing, logger } = this.#context;
    const { sequence, checkpointSequence } = this.#journalState;
    const oldestKept = Math.min(checkpointSequence, sequence - timing.keepRounds);
    // The purge after the next checkpoint deletes the same entries, so a failure needs no retry.
    if (oldestKept > FIRST_ENTRY)
      journal.purgeBefore(oldestKept).catch((error: unknown) => logger.purgeFailed(error as Error));
  }
}
