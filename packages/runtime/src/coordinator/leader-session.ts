/** One coordinator's time in charge: the shell that connects the state machine to the bus and the clock. */
import { policies } from '@cellflow/protocol';
import type { Listener } from '../bus/bus.ts';
import type { DeliveryStream } from '../ingress/delivery-stream.ts';
import { fromJson, toJson } from '../ingress/messages.ts';
import type { Entry } from '../journal/entries.ts';
import type { Books } from '../journal/journal-state.ts';
import { persistently } from '../journal/retry.ts';
import { Codec, pack, unpack } from '../wire/codec.ts';
import { coordinatorRequestSchema, type Status } from '../wire/control.ts';
import { newIncarnation, runIdOf } from '../wire/identity.ts';
import { COORDINATOR } from '../wire/messages.ts';
import { Trail } from '../wire/trace-context.ts';
import { Coordinator, type CoordinatorOptions } from './coordinator.ts';
import { type Errands, runErrand } from './effect-runner.ts';
import type { CoordinatorEvent } from './events.ts';
import type { Metrics } from './metrics.ts';

export interface TermContext extends Errands, Omit<CoordinatorOptions, 'books' | 'incarnation'> {
  readonly deliveries: DeliveryStream;
  readonly metrics: Metrics;
}

export class Term {
  /** Resolves when the term is over and its deliveries are in their stream. */
  readonly ended: Promise<'finished' | 'fenced'>;
  readonly #context: TermContext;
  readonly #books: Books;
  readonly #coordinator: Coordinator;
  readonly #codec: Codec;
  readonly #trail = new Trail();
  #stop: (reason: 'finished' | 'fenced') => void = () => undefined;
  #alarm: NodeJS.Timeout | undefined;
  #publishing: Promise<void> | null = null;
  #committedMs = performance.now();

  constructor(context: TermContext, books: Books) {
    const { bus, subjects, journal } = context;
    this.#context = context;
    this.#books = books;
    this.#coordinator = new Coordinator({ ...context, books, incarnation: newIncarnation() });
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
    const request = unpack(coordinatorRequestSchema, data);
    this.#dispatch(request ? { type: 'request', request } : { type: 'garbage' });
    if (request?.command === 'metrics')
      void this.#context.metrics.text(this.#status()).then((text) => reply(pack(text)));
    else reply(pack(this.#status()));
  };

  #status(): Status {
    const { epoch, ledger } = this.#books;
    const { retries, dropped } = this.#context.tally;
    return {
      epoch,
      round: ledger.round,
      sinceRoundMs: Math.round(performance.now() - this.#committedMs),
      periodMs: this.#context.timing.periodMs,
      down: [...ledger.down].sort((a, b) => a - b),
      onGrid: ledger.onGrid,
      delivered: ledger.delivered,
      waitingItems: ledger.items.waiting.length,
      jammed: ledger.jammed,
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
          void runErrand(this.#context, effect).then((answer) => this.#dispatch(answer));
      }
    }
  }

  #committed(entry: Entry, tookMs: number): void {
    const { narrator, metrics, journal, deliveries, timing } = this.#context;
    const books = this.#books;
    if (entry.type === 'round') {
      this.#committedMs = performance.now();
      narrator.committed(entry.record, books.ledger);
      metrics.committed(entry.record, books.ledger, tookMs);
    }
    // No round takes less than one entry. If this fails, the next checkpoint makes up for it.
    const oldest = books.sequence - timing.keepRounds;
    if (entry.type === 'checkpoint' && oldest > 2) journal.dropBefore(oldest).catch(() => undefined);
    if (books.outbox.length > 0) {
      this.#publishing ??= persistently(() => deliveries.publish(books)).finally(() => (this.#publishing = null));
    }
  }
}
