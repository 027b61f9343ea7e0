import type { CellId } from '@cellflow/geometry';
import { type GridState, isDraining, type StopCondition } from '@cellflow/history';
import { FaultPlan } from '@cellflow/scenario';
import type { JournalState } from '../journal/journal-state.ts';

/**
 * What is planned for the coming round: the run's end, its drain, and the scenario's faults. All that the coordinator
 * takes from those faults is when to look. A death is still only ever found by a probe.
 */
export class RunSchedule {
  readonly #journalState: JournalState;
  readonly #faults: FaultPlan;
  #stopCondition: StopCondition;

  constructor(journalState: JournalState, stopCondition: StopCondition) {
    this.#journalState = journalState;
    this.#stopCondition = stopCondition;
    this.#faults = new FaultPlan(journalState.gridState.scenario);
  }

  get stopCondition(): StopCondition {
    return this.#stopCondition;
  }

  /** The round that is under way, or next. */
  get round(): number {
    return this.#gridState.round + 1;
  }

  get draining(): boolean {
    return isDraining(this.#stopCondition, this.round);
  }

  /** Whether some cell is to fail or recover just before the round. */
  get hasFaults(): boolean {
    if (this.draining) return false;
    const { fail, recover } = this.#faults.before(this.round);
    return fail.length + recover.length > 0;
  }

  /** Whether a cell that the scenario may once have halted should be back by now, and is not. */
  get hasOverdueRecovery(): boolean {
    const { scenario, down } = this.#gridState;
    const halts = scenario.faults.length > 0 || scenario.randomFaults !== null;
    return halts && [...down].some((cell) => this.expects(cell));
  }

  expects(cell: CellId): boolean {
    return this.draining ? !this.#faults.down.has(cell) : !this.#faults.hasDown(cell, this.round);
  }

  /** The round under way may already have been ticked, so the drain begins with the one after. */
  drainNow(): void {
    this.#stopCondition = { rounds: Math.min(this.#stopCondition.rounds ?? Infinity, this.round), drain: true };
  }

  get #gridState(): GridState {
    return this.#journalState.gridState;
  }
}
