import type { CellId } from '@cellflow/geometry';
import { type Goal, isDraining, type Ledger } from '@cellflow/history';
import { FaultPlan } from '@cellflow/scenario';
import type { Books } from '../journal/journal-state.ts';

/**
 * What is planned for the coming round: the run's end, its drain, and the scenario's faults. All that the coordinator
 * takes from those faults is when to look. A death is still only ever found by a probe.
 */
export class Calendar {
  readonly #books: Books;
  readonly #faults: FaultPlan;
  #goal: Goal;

  constructor(books: Books, goal: Goal) {
    this.#books = books;
    this.#goal = goal;
    this.#faults = new FaultPlan(books.ledger.scenario);
  }

  get goal(): Goal {
    return this.#goal;
  }

  /** The round that is under way, or next. */
  get round(): number {
    return this.#ledger.round + 1;
  }

  get draining(): boolean {
    return isDraining(this.#goal, this.round);
  }

  /** Whether some cell is to fail or recover just before the round. */
  get hasFaults(): boolean {
    if (this.draining) return false;
    const { fail, recover } = this.#faults.before(this.round);
    return fail.length + recover.length > 0;
  }

  /** Whether a cell that the scenario may once have halted should be back by now, and is not. */
  get missesSomeone(): boolean {
    const { scenario, down } = this.#ledger;
    const halts = scenario.faults.length > 0 || scenario.randomFaults !== null;
    return halts && [...down].some((cell) => this.expects(cell));
  }

  expects(cell: CellId): boolean {
    return this.draining ? !this.#faults.down.has(cell) : !this.#faults.hasDown(cell, this.round);
  }

  /** The round under way may already have been ticked, so the drain begins with the one after. */
  drainNow(): void {
    this.#goal = { rounds: Math.min(this.#goal.rounds ?? Infinity, this.round), drain: true };
  }

  get #ledger(): Ledger {
    return this.#books.ledger;
  }
}
