/** One coordinator's time in charge: the shell that connects the state machine to the bus and the clock. */
import { policies } from '@cellflow/protocol';
import type { Listener } from '../bus/bus.ts';
import type { DeliveryStream } from '../ingress/delivery-stream.ts';
import { fromJson, toJson } from '../ingress/messages.ts';
import type { JournalEntry } from '../journal/entries.ts';
import type { JournalState } from '../journal/journal-state.ts';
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

export class LeaderSession {
  /** Resolves when the term is over and its deliveries are in their stream. */
  readonly ended: Promise<'finished' | 'fenced'>;
  readonly #context: SessionContext;
  readonly #journalState: JournalState;
  readonly #coordinator: Coordinator;
  readonly #codec: Codec;
  readonly #trail = new TraceContext();
  #stop: (reason: 'finished' | 'fenced') => void = () => undefined;
  #alarm: NodeJS.Timeout | undefined;
  #publishing: Promise<void> | null = null;
  #committedMs = performance.now();

  constructor(context: SessionContext, journalState: JournalState) {
    const { bus, subjects, journal } = context;
    this.#context = context;
    this.#journalState = journalState;
    this.#coordinator = new Coordinator({ ...context, journalState, incarnation: newIncarnation() });
    this.#codec = new Codec(runIdOf(journal.scenario), policies[journal.scenario.policy]);
    const subscriptions = [
      bus.subscribe(subjects.inbox(COORDINATOR), (data) => this.#dispatch(this.#codec.decode(data))),
      bus.subscribe(subjects.coordinatorControl, this.#onRequest),
      bus.subscribe(subjects.items, (data, reply) => {
        this.#dispatch({ type: 'offer', body: fromJson(data), caller: (receipt) => reply(toJson(receipt)) });
      }),
      bus.onReconnect(() => this.#dispatch({ type: 'reconnected' })),
    ];
    this.ended = new Promise((resolve) => {
      this.#stop = (reason): void => {
        for (const unsubscribe of subscriptions) unsubscribe();
        clearTimeout(this.#alarm);
        resolve(Promise.all([this.#publishing, bus.flush()]).then(() => reason));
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
      sinceRoundMs: Math.round(performance.now() - this.#committedMs),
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
    if (event.type === 'message') this.#trail.received(event.message);
    for (const effect of this.#coordinator.handle(event, performance.now())) {
      switch (effect.type) {
        case 'send':
          bus.publish(subjects.inbox(effect.message.to), this.#codec.encode(effect.message, this.#trail.next()));
          break;
        case 'alarm':
          clearTimeout(this.#alarm);
          this.#alarm = setTimeout(() => this.#dispatch({ type: 'alarm' }), Math.ceil(effect.afterMs));
          break;
        case 'answer':
          effect.caller(effect.receipt);
          break;
        case 'committed':
          this.#committed(effect.entry, effect.tookMs);
          break;
        case 'stop':
          this.#stop(effect.reason);
          break;
        default:
          void runEffect(this.#context, effect).then((answer) => this.#dispatch(answer));
      }
    }
  }

  #committed(entry: JournalEntry, tookMs: number): void {
    const { logger, metrics, journal, deliveries, timing } = this.#context;
    const journalState = this.#journalState;
    if (entry.type === 'round') {
      this.#committedMs = performance.now();
      logger.committed(entry.record, journalState.gridState);
      metrics.committed(entry.record, journalState.gridState, tookMs);
    }
    // No round takes less than one entry. If this fails, the next checkpoint makes up for it.
    const oldest = journalState.sequence - timing.keepRounds;
    if (entry.type === 'checkpoint' && oldest > 2) journal.dropBefore(oldest).catch(() => undefined);
    if (journalState.outbox.length > 0) {
      this.#publishing ??= retry(() => deliveries.publish(journalState)).finally(() => (this.#publishing = null));
    }
  }
}
