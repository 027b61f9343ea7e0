import type { CellId } from '@cellflow/geometry';
import type { JournalState } from '../journal/journal-state.ts';
import type { AttemptPlan } from './round-attempt.ts';

/** Tells the sender of a request that it has been carried out. It is called at most once. */
export type Acknowledge = () => void;

interface Unacknowledged {
  /** The cells to scramble, or `drain`. */
  readonly awaits: readonly CellId[] | 'drain';
  readonly acknowledge: Acknowledge;
}

/** A client that repeats a request no longer waits for the older copies, so only the latest requests get a reply. */
const MAX_UNACKNOWLEDGED = 1000;

/** Requests to drain or to scramble that are not in the journal yet. Each is acknowledged only once it is there. */
export class PendingRequests {
  readonly #journalState: JournalState;
  readonly #scrambles = new Set<CellId>();
  #unacknowledged: Unacknowledged[] = [];

  constructor(journalState: JournalState) {
    this.#journalState = journalState;
  }

  add(awaits: Unacknowledged['awaits'], acknowledge: Acknowledge | undefined): void {
    if (awaits !== 'drain') for (const cell of awaits) this.#scrambles.add(cell);
    if (acknowledge) this.#unacknowledged.push({ awaits, acknowledge });
    if (this.#unacknowledged.length > MAX_UNACKNOWLEDGED) this.#unacknowledged.shift();
  }

  /** The cells to scramble in a round in which the cells `fail` go down. */
  scrambles(fail: readonly CellId[]): CellId[] {
    const { members } = this.#journalState;
    return [...this.#scrambles].filter((cell) => members.has(cell) && !fail.includes(cell)).sort((a, b) => a - b);
  }

  /** Returns the acknowledgements that a committed round allows. A cell that is down has nothing to scramble. */
  committed({ events, drainRequested }: AttemptPlan): Acknowledge[] {
    for (const cell of this.#scrambles) {
      if (events.scramble.includes(cell) || !this.#journalState.members.has(cell)) this.#scrambles.delete(cell);
    }
    return this.#take(({ awaits }) =>
      awaits === 'drain' ? drainRequested : !awaits.some((cell) => this.#scrambles.has(cell)),
    );
  }

  /** A run can finish before a drain's first round, if the floor is already empty. That drain is done too. */
  finished(): Acknowledge[] {
    return this.#take(({ awaits }) => awaits === 'drain');
  }

  #take(isDone: (request: Unacknowledged) => boolean): Acknowledge[] {
    const done = this.#unacknowledged.filter(isDone);
    this.#unacknowledged = this.#unacknowledged.filter((request) => !done.includes(request));
    return done.map(({ acknowledge }) => acknowledge);
  }
}
