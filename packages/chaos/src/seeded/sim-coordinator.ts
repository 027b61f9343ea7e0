import {
  COORDINATOR,
  Coordinator,
  type CoordinatorEffect,
  type CoordinatorEvent,
  Counters,
  type Decoded,
  type JournalState,
  type Probe,
  type ProbeResult,
  type Timing,
} from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import type { SimEnvironment } from './sim-environment.ts';
import { SimProcess } from './sim-process.ts';
import { SimShard } from './sim-shard.ts';

const JOURNAL_TIMEOUT_MS = 300;

type Answer = (event: CoordinatorEvent) => void;

/** Runs the real coordinator in a simulated process. It never waits as a standby, so that fencing is exercised. */
export class SimCoordinator extends SimProcess {
  finished = false;
  readonly #coordinator: Coordinator;
  readonly #journalState: JournalState;
  readonly #incarnation: number;
  /** Identifies the latest timer. Earlier ones do nothing when they fire. */
  #latestTimer = 0;

  constructor(env: SimEnvironment, scenario: Scenario, timing: Timing) {
    super(env, COORDINATOR);
    this.#journalState = env.journal.recover(scenario);
    this.#incarnation = env.newIncarnation();
    const stopCondition = { rounds: null, drain: false };
    this.#coordinator = new Coordinator({
      journalState: this.#journalState,
      stopCondition,
      timing,
      incarnation: this.#incarnation,
      hasLauncher: false,
      counters: new Counters(),
      replacesAnother: true,
    });
    this.schedule(env.latencyMs(), () => this.dispatch({ type: 'start' }));
  }

  receive(decoded: Decoded): void {
    this.dispatch(decoded);
  }

  reconnected(): void {
    this.dispatch({ type: 'reconnected' });
  }

  dispatch(event: CoordinatorEvent): void {
    for (const effect of this.#coordinator.handle(event, this.env.eventQueue.nowMs)) {
      this.maybeCrash();
      if (!this.alive) return;
      this.#runEffect(effect);
    }
  }

  #runEffect(effect: CoordinatorEffect): void {
    const { journal } = this.env;
    switch (effect.type) {
      case 'send':
        return this.env.send(this, effect.message);
      case 'setTimer': {
        const timer = ++this.#latestTimer;
        return this.schedule(
          Math.ceil(effect.afterMs),
          () => timer === this.#latestTimer && this.dispatch({ type: 'timer' }),
        );
      }
      case 'probe':
        return this.#runProbeBatch(effect);
      case 'append':
        return this.#journalRequest((answer) => this.#append(effect, answer), {
          type: 'appendResult',
          outcome: 'indeterminate',
        });
      case 'read':
        return this.#journalRequest(
          (answer) =>
            answer({
              type: 'readResult',
              writer: journal.writerAt(effect.sequence),
              emptyThrough: journal.lastSequence,
            }),
          { type: 'readResult', writer: 'indeterminate' },
        );
      case 'stop':
        this.finished = effect.reason === 'finished';
        if (!this.finished && [this.#incarnation, 'none'].includes(journal.writerAt(this.#journalState.sequence + 1)))
          this.env.problems.push('a coordinator stepped down, although no other had written to the journal');
        return this.die();
      case 'acknowledge':
        return this.connected && !this.env.drawFault('drop') ? effect.acknowledge(effect.receipt) : undefined;
      case 'keepAlive':
        return this.#keepAlive(effect);
      case 'replyToSubmit':
        return this.connected && !this.env.drawFault('drop') ? effect.reply(effect.result) : undefined;
      case 'awaitLauncher':
      case 'attemptFailed':
      case 'committed':
    }
  }

  #append({ entry, after }: CoordinatorEffect & { type: 'append' }, answer: Answer): void {
    const { env } = this;
    const { journal, eventQueue, random } = env;
    if (eventQueue.nowMs < env.refusingUntilMs) {
      env.countFault('refusedAppend');
      if (random.chance(0.3)) journal.leaveGap(after);
      answer({ type: 'appendResult', outcome: 'indeterminate' });
    } else if (env.drawFault('lateRead') && journal.propose(entry, after)) {
      const isStored = random.chance(0.8);
      eventQueue.after(random.integer(1, 3 * JOURNAL_TIMEOUT_MS), () => {
        journal.settleProposal(isStored);
        if (isStored) answer({ type: 'appendResult', outcome: 'appended' });
      });
    } else {
      answer({ type: 'appendResult', outcome: journal.append(entry, after) });
    }
  }

  /**
   * Simulates a request to the journal. The request or its answer may be lost. The request may also take effect long
   * after its timeout, even after this process has died.
   */
  #journalRequest(serve: (answer: Answer) => void, timedOut: CoordinatorEvent): void {
    const { env } = this;
    const fault = !this.connected
      ? 'requestLost'
      : env.drawFault('journalFault')
        ? env.random.pick(['requestLost', 'answerLost', 'delayed'])
        : null;
    let isAnswered = false;
    const answerAfter = (delayMs: number, event: CoordinatorEvent): void =>
      this.schedule(delayMs, () => {
        if (isAnswered) return;
        isAnswered = true;
        this.dispatch(event);
      });
    answerAfter(JOURNAL_TIMEOUT_MS, timedOut);
    if (fault === 'requestLost') return;
    env.eventQueue.after(
      fault === 'delayed' ? env.random.integer(1, 4) * JOURNAL_TIMEOUT_MS : env.random.fraction(),
      () => serve((event) => (fault ? undefined : answerAfter(env.random.fraction(), event))),
    );
  }

  #subscribersOf(probe: Probe): SimShard[] {
    return [...this.env.processes]
      .filter((each) => each instanceof SimShard)
      .filter((each) => each.isSubscribedTo(probe));
  }

  #keepAlive({ round, notices }: CoordinatorEffect & { type: 'keepAlive' }): void {
    for (const notice of this.connected ? notices : []) {
      const request = { round, keepAlive: true, members: notice.members } as const;
      for (const subscriber of this.#subscribersOf(notice))
        if (subscriber.connected) subscriber.schedule(this.env.latencyMs(), () => subscriber.probe(request));
    }
  }

  #runProbeBatch({ batch, probes, epoch, round, timeoutMs }: CoordinatorEffect & { type: 'probe' }): void {
    const { env } = this;
    const results: ProbeResult[] = [];
    // Only the first result for each process counts, so the timeout has no effect on one that answered in time.
    const addResult = (node: number, answer: ProbeResult['answer'], afterMs: number): void =>
      this.schedule(afterMs, () => {
        if (results.some((result) => result.node === node)) return;
        if (results.push({ node, answer }) === probes.length) this.dispatch({ type: 'probeResults', batch, results });
      });

    for (const probe of probes) {
      const { node, cells } = probe;
      addResult(node, 'silent', timeoutMs);
      if (!this.connected) continue;
      const subscribers = this.#subscribersOf(probe);
      if (subscribers.length === 0 || env.drawFault('falseAbsence')) {
        addResult(node, 'absent', env.latencyMs());
        continue;
      }
      for (const subscriber of subscribers.filter(({ connected }) => connected)) {
        subscriber.schedule(env.latencyMs(), () =>
          subscriber.probe({ epoch, round, cells }, (answer) => addResult(node, answer, env.latencyMs())),
        );
      }
    }
  }
}
