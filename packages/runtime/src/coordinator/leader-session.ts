import { policies } from '@cellflow/protocol';
import type { Listener } from '../bus/bus.ts';
import type { DeliveryStream } from '../ingress/delivery-stream.ts';
import { fromJson, toJson } from '../ingress/messages.ts';
import type { JournalEntry } from '../journal/entries.ts';
import type { JournalState } from '../journal/journal-state.ts';
import { FIRST_ENTRY } from '../journal/journal.ts';
import { retry } from '../journal/retry.ts';
import { Codec, fromMsgpack, toMsgpack } from '../wire/codec.ts';
import { coordinatorRequestSchema, type Status } from '../wire/control.ts';
import { newIncarnation, runIdOf } from '../wire/identity.ts';
import { COORDINATOR } from '../wire/messages.ts';
import { TraceContext } from '../wire/trace-context.ts';
import { Coordinator, type CoordinatorOptions } from './coordinator.ts';
import { type EffectRunner, runEffect } from './effect-runner.ts';
import type { CoordinatorEvent } from './events.ts';
import type { Metrics } from './metrics.ts';

export interface SessionContext extends EffectRunner, Omit<CoordinatorOptions, 'journalState' | 'incarnation'> {
  readonly deliveries: DeliveryStream;
  readonly metrics: Metrics;
}

/**
 * The IO side of the coordinator: it connects one `Coordinator` state machine to the bus and the clock. A session
 * lasts from a takeover until the run finishes or the coordinator is fenced.
 */
export class LeaderSession {
  /** Resolves when the session has stopped and has finished publishing its deliveries. */
  readonly ended: Promise<'finished' | 'fenced'>;
  readonly #context: SessionContext;
  readonly #journalState: JournalState;
  readonly #coordinator: Coordinator;
  readonly #codec: Codec;
  readonly #traceContext = new TraceContext();
  #stop: (reason: 'finished' | 'fenced') => void = () => undefined;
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
      bus.subscribe(subjects.coordinatorControl, this.#onRequest),
      bus.subscribe(subjects.items, (data, reply) => {
        this.#dispatch({ type: 'submit', body: fromJson(data), reply: (result) => reply(toJson(result)) });
      }),
      bus.onReconnect(() => this.#dispatch({ type: 'reconnected' })),
    ];
    this.ended = new Promise((resolve) => {
      this.#stop = (reason): void => {
        for (const unsubscribe of unsubscribers) unsubscribe();
        clearTimeout(this.#timer);
        resolve(Promise.all([this.#publishingDeliveries, bus.flush()]).then(() => reason));
      };
    });
    this.#dispatch({ type: 'start' });
  }

  readonly #onRequest: Listener = (data, reply) => {
    const request = fromMsgpack(coordinatorRequestSchema, data);
    this.#dispatch(request ? { type: 'request', request } : { type: 'malformed' });
    if (request?.command === 'metrics')
      void this.#context.metrics.text(this.#status()).then((text) => reply(toMsgpack(text)));
    else reply(toMsgpack(this.#status()));
  };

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
          break;
        case 'committed':
          this.#onCommitted(effect.entry, effect.tookMs);
          break;
        case 'stop':
          this.#stop(effect.reason);
          break;
        default:
          void runEffect(this.#context, effect).then((answer) => this.#dispatch(answer));
      }
    }
  }

  #onCommitted(entry: JournalEntry, tookMs: number): void {
    const { logger, metrics, deliveries } = this.#context;
    const journalState = this.#journalState;
    if (entry.type === 'round') {
      this.#lastRoundAtMs = performance.now();
      logger.committed(entry.record, journalState.gridState);
      metrics.committed(entry.record, journalState.gridState, tookMs);
    }
    if (entry.type === 'checkpoint') this.#purgeOldEntries();
    if (journalState.outbox.length > 0) {
      this.#publishingDeliveries ??= retry(() => deliveries.publish(journalState)).finally(
        () => (this.#publishingDeliveries = null),
      );
    }
  }

  /** Every round takes at least one entry, so a purge that keeps `keepRounds` entries keeps at most that many rounds. */
  #purgeOldEntries(): void {
    const { journal, timing } = this.#context;
    const oldestKept = this.#journalState.sequence - timing.keepRounds;
    // A failure is harmless, because the purge after the next checkpoint deletes the same entries.
    if (oldestKept > FIRST_ENTRY) journal.purgeBefore(oldestKept).catch(() => undefined);
  }
}
