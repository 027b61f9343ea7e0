import type { CellId } from '@cellflow/geometry';
import { type GridState, isDraining, type StopCondition } from '@cellflow/history';
import { FaultPlan } from '@cellflow/scenario';
import type { JournalState } from '../journal/journal-state.ts';

/**
 * What is planned for the coming round: the end of the run, the drain, and the scenario's faults. The coordinator uses
 * the planned faults only to decide when to probe and to tick all cells. It still detects every death by a probe.
 */
export class RunSchedule {
  readonly #journalState: JournalState;
  readonly #faults: FaultPlan;
  #stopCondition: StopCondition;
  #hasDrainRequest = false;

  constructor(journalState: JournalState, stopCondition: StopCondition) {
    this.#journalState = journalState;
    this.#stopCondition = stopCondition;
    this.#faults = new FaultPlan(journalState.gridState.scenario);
    // A requested drain has been acknowledged, so it goes on under a new coordinator until it has ended.
    const drain = { rounds: journalState.gridState.round, drain: true };
    if (journalState.drainRequested && !journalState.gridState.reached(drain)) this.requestDrain(drain.rounds);
  }

  get stopCondition(): StopCondition {
    return this.#stopCondition;
  }

  /** The round in progress or, between rounds, the next one. */
  get round(): number {
    return this.#gridState.round + 1;
  }

  get draining(): boolean {
    return isDraining(this.#stopCondition, this.round);
  }

  /** Whether this round belongs to a drain that a client requested. */
  get drainRequested(): boolean {
    return this.#hasDrainRequest && this.draining;
  }

  /** Whether the scenario has some cell fail or recover just before this round. */
  get hasFaults(): boolean {
    if (this.draining) return false;
    const { fail, recover } = this.#faults.before(this.round);
    return fail.length + recover.length > 0;
  }

  /** Whether some cell that may have halted itself for a planned fault is still down when it should be alive. */
  get hasOverdueRecovery(): boolean {
    const { scenario, down } = this.#gridState;
    const plansFaults = scenario.faults.length > 0 || scenario.randomFaults !== null;
    return plansFaults && [...down].some((cell) => this.expectsAlive(cell));
  }

  /** Whether the scenario has the cell alive in this round. Planned faults stop when the drain starts. */
  expectsAlive(cell: CellId): boolean {
    return this.draining ? !this.#faults.down.has(cell) : !this.#faults.hasDown(cell, this.round);
  }

  /** The ticks of the current round may already have been sent, so by default the drain starts after it. */
  requestDrain(afterRound = this.round): void {
    this.#hasDrainRequest = true;
    this.#stopCondition = { rounds: Math.min(this.#stopCondition.rounds ?? Infinity, afterRound), drain: true };
  }

  get #gridState(): GridState {
    return this.#journalState.gridState;
  }
}
