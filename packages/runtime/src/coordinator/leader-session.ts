import { setTimeout as sleep } from 'node:timers/promises';
import { stuckRound } from '@cellflow/diagnosis';
import { type Outcome, OUTCOMES } from '@cellflow/history';
import { backoffMs } from '../backoff.ts';
import type { OutcomeStream } from '../ingress/outcome-stream.ts';
import type { JournalEntry } from '../journal/entries.ts';
import { FIRST_ENTRY } from '../journal/entry-reader.ts';
import type { JournalState } from '../journal/journal-state.ts';
import type { Pace } from '../journal/pace.ts';
import type { Log } from '../log.ts';
import { Codec } from '../wire/codec.ts';
import { coordinatorRequestSchema, statusRequestSchema } from '../wire/control.ts';
import { newIncarnation, runIdOf } from '../wire/identity.ts';
import { fromJson, toJson } from '../wire/json.ts';
import { COORDINATOR } from '../wire/messages.ts';
import { toMsgpack } from '../wire/msgpack.ts';
import { TraceContext } from '../wire/trace-context.ts';
import { Coordinator, type CoordinatorOptions } from './coordinator.ts';
import { type EffectRunner, runEffect } from './effect-runner.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';
import { isStuck } from './fencing-check.ts';
import type { CoordinatorLogger } from './logger.ts';
import type { Metrics } from './metrics.ts';
import { RequestServer } from './serve-requests.ts';

export interface SessionContext extends EffectRunner, Omit<CoordinatorOptions, 'journalState' | 'incarnation'> {
  readonly outcomeStreams: Readonly<Record<Outcome, OutcomeStream>>;
  readonly log: Log;
  readonly logger: CoordinatorLogger;
  readonly metrics: Metrics;
  readonly onPace: (pace: Pace, round: number) => void;
}

/**
 * The IO side of the coordinator: it connects one `Coordinator` state machine to the bus and the clock. A session
 * lasts from a takeover until the run finishes or the coordinator is fenced.
 */
export class LeaderSession {
  /**
   * Resolves when the session has stopped and, unless it was fenced, has stored all its deliveries and removals. Rejects if the
   * server refuses a request to a cell or the launcher.
   */
  readonly ended: Promise<'finished' | 'fenced'>;
  readonly #context: SessionContext;
  readonly #journalState: JournalState;
  readonly #coordinator: Coordinator;
  readonly #codec: Codec;
  readonly #requests: RequestServer;
  readonly #traceContext = new TraceContext();
  #stop: (reason: 'finished' | 'fenced') => void = () => undefined;
  #fail: (error: unknown) => void = () => undefined;
  #isFenced = false;
  #timer: NodeJS.Timeout | undefined;
  /** The outboxes that are being moved into their streams. */
  readonly #publishing = new Map<Outcome, Promise<unknown>>();

  constructor(context: SessionContext, journalState: JournalState) {
    const { bus, subjects, journal } = context;
    this.#context = context;
    this.#journalState = journalState;
    this.#coordinator = new Coordinator({ ...context, journalState, incarnation: newIncarnation() });
    this.#codec = new Codec(runIdOf(journal.scenario));
    this.#requests = new RequestServer(context, journalState, (event) => this.#dispatch(event));
    const unsubscribers = [
      bus.subscribe(subjects.inbox(COORDINATOR), (data) => this.#dispatch(this.#codec.decode(data))),
      bus.subscribe(subjects.coordinatorControl, this.#requests.listener(coordinatorRequestSchema)),
      bus.subscribe(subjects.coordinatorStatus, this.#requests.listener(statusRequestSchema)),
      bus.subscribe(subjects.items, (data, reply) => {
        this.#dispatch({ type: 'submit', body: fromJson(data), reply: (result) => reply(toJson(result)) });
      }),
      bus.onReconnect((isNewServer) => this.#dispatch({ type: 'reconnected', isNewServer })),
    ];
    this.ended = new Promise((resolve, reject) => {
      this.#fail = reject;
      this.#stop = (reason): void => {
        for (const unsubscribe of unsubscribers) unsubscribe();
        clearTimeout(this.#timer);
        this.#isFenced = reason === 'fenced';
        resolve(Promise.all([...this.#publishing.values(), bus.flush()]).then(() => reason));
      };
    });
    // If the journal is full, a restart with a smaller --keep-rounds must make room before it can append anything.
    this.#purgeOldEntries();
    this.#dispatch({ type: 'start' });
  }

  #dispatch(event: CoordinatorEvent): void {
    const { bus, subjects } = this.#context;
    if (event.type === 'message') this.#traceContext.received(event.message);
    for (const effect of this.#coordinator.handle(event, performance.now())) {
      switch (effect.type) {
        case 'send':
          for (const data of this.#codec.encodeToFit(effect.message, bus.maxPayloadBytes, this.#traceContext))
            bus.publish(subjects.inbox(effect.message.to), data);
          break;
        case 'setTimer':
          clearTimeout(this.#timer);
          this.#timer = setTimeout(() => this.#dispatch({ type: 'timer' }), Math.ceil(effect.afterMs));
          break;
        case 'replyToSubmit':
          effect.reply(effect.result);
          break;
        case 'acknowledge':
          effect.acknowledge(effect.receipt);
          break;
        case 'keepAlive':
          for (const { node, incarnation, members } of effect.notices)
            bus.publish(
              subjects.probe(node, incarnation),
              toMsgpack({ round: effect.round, keepAlive: true, members }),
            );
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
    if (isStuck(attemptId, failure)) problems.roundIsStuck(stuckRound(journal.scenario, attemptId.round, late));
  }

  #onCommitted(entry: JournalEntry, tookMs: number): void {
    const { logger, metrics, problems, onPace } = this.#context;
    const journalState = this.#journalState;
    problems.resolved('journal');
    problems.resolved('stuck-round');
    if (entry.type === 'round' || entry.type === 'pace') this.#requests.progressed();
    if (entry.type === 'pace' || (entry.type === 'takeover' && journalState.pace.pauseAfter !== null)) {
      logger.paceChanged(journalState.pace, journalState.gridState);
      onPace(journalState.pace, journalState.gridState.round);
    }
    if (entry.type === 'round') {
      logger.committed(entry.record, journalState.gridState);
      metrics.committed(entry.record, journalState.gridState, tookMs);
    }
    if (entry.type === 'checkpoint') this.#purgeOldEntries();
    for (const outcome of OUTCOMES) {
      if (journalState.outboxes[outcome].pending.length === 0 || this.#publishing.has(outcome)) continue;
      this.#publishing.set(
        outcome,
        this.#publish(outcome).finally(() => this.#publishing.delete(outcome)),
      );
    }
  }

  /** Rounds go on meanwhile, because the journal keeps every delivery and removal until it has been stored. */
  async #publish(outcome: Outcome): Promise<void> {
    const { outcomeStreams, problems } = this.#context;
    for (let failures = 1; !this.#isFenced; failures++) {
      try {
        await outcomeStreams[outcome].publish(this.#journalState.outboxes[outcome]);
        break;
      } catch (error) {
        problems.requestFailed(outcome, error);
        await sleep(backoffMs(failures));
      }
    }
    problems.resolved(outcome);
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
