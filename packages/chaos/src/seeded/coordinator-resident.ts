import {
  ANY_INCARNATION,
  COORDINATOR,
  Coordinator,
  type CoordinatorEffect,
  type CoordinatorEvent,
  Counters,
  type Decoded,
  type ProbeResult,
  type Timing,
} from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import { CellResident } from './cell-resident.ts';
import { Resident, type World } from './world.ts';

const JOURNAL_TIMEOUT_MS = 300;

/** The real coordinator, in a simulated process. It takes over without looking for a rival, to put the fence to the test. */
export class CoordinatorResident extends Resident {
  finished = false;
  readonly #coordinator: Coordinator;
  #alarms = 0;

  constructor(world: World, scenario: Scenario, timing: Timing) {
    super(world, COORDINATOR);
    const journalState = world.journal.recover(scenario);
    const stopCondition = { rounds: null, drain: false };
    this.#coordinator = new Coordinator({
      journalState,
      stopCondition,
      timing,
      incarnation: world.newIncarnation(),
      launched: false,
      counters: new Counters(),
    });
    this.later(world.latencyMs(), () => this.dispatch({ type: 'start' }));
  }

  receive(decoded: Decoded): void {
    this.dispatch(decoded);
  }

  reconnected(): void {
    this.dispatch({ type: 'reconnected' });
  }

  dispatch(event: CoordinatorEvent): void {
    for (const effect of this.#coordinator.handle(event, this.world.timeline.nowMs)) {
      if (!this.survives()) return;
      this.#carryOut(effect);
    }
  }

  #carryOut(effect: CoordinatorEffect): void {
    const { journal } = this.world;
    switch (effect.type) {
      case 'send':
        return this.world.send(this, effect.message);
      case 'alarm': {
        const alarm = ++this.#alarms;
        return this.later(Math.ceil(effect.afterMs), () => alarm === this.#alarms && this.dispatch({ type: 'alarm' }));
      }
      case 'probe':
        return this.#batch(effect);
      case 'append':
        return this.#askJournal(() => ({ type: 'appended', outcome: journal.append(effect.entry, effect.after) }), {
          type: 'appended',
          outcome: 'indeterminate',
        });
      case 'read':
        return this.#askJournal(() => ({ type: 'read', writer: journal.writerAt(effect.sequence) }), {
          type: 'read',
          writer: 'indeterminate',
        });
      case 'stop':
        this.finished = effect.reason === 'finished';
        return this.die();
      case 'answer':
        return this.connected && !this.world.strikes('drop') ? effect.caller(effect.receipt) : undefined;
      case 'prepare':
      case 'committed':
    }
  }

  /** The request may be lost, or its answer; or it may land long after the timeout, even after this process has died. */
  #askJournal(serve: () => CoordinatorEvent, timedOut: CoordinatorEvent): void {
    const { world } = this;
    const trouble = !this.connected
      ? 'fenced'
      : world.strikes('journalTrouble')
        ? world.random.pick(['fenced', 'unanswered', 'late'])
        : null;
    if (trouble) this.later(JOURNAL_TIMEOUT_MS, () => this.dispatch(timedOut));
    if (trouble === 'fenced') return;
    world.timeline.after(
      trouble === 'late' ? world.random.integer(1, 4) * JOURNAL_TIMEOUT_MS : world.random.fraction(),
      () => {
        const answer = serve();
        if (!trouble) this.later(world.random.fraction(), () => this.dispatch(answer));
      },
    );
  }

  #batch({ batch, probes, round, timeoutMs }: CoordinatorEffect & { type: 'probe' }): void {
    const { world } = this;
    const results: ProbeResult[] = [];
    const settle = (cell: number, answer: ProbeResult['answer'], afterMs: number): void =>
      this.later(afterMs, () => {
        if (results.some((result) => result.cell === cell)) return;
        if (results.push({ cell, answer }) === probes.length) this.dispatch({ type: 'probed', batch, results });
      });

    for (const { cell, incarnation } of probes) {
      settle(cell, 'silent', timeoutMs);
      if (!this.connected) continue;
      const listeners = [...world.residents].filter(
        (resident): resident is CellResident =>
          resident instanceof CellResident &&
          resident.node === cell &&
          [resident.listening, ANY_INCARNATION].includes(incarnation),
      );
      if (listeners.length === 0 || world.strikes('falseAbsence')) {
        settle(cell, 'absent', world.latencyMs());
        continue;
      }
      for (const listener of listeners.filter(({ connected }) => connected)) {
        listener.later(world.latencyMs(), () =>
          listener.probe(round, (answer) => settle(cell, { incarnation: answer }, world.latencyMs())),
        );
      }
    }
  }
}
