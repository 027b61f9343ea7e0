/** Who is to leave and who is to join at the next commit. Who is in is the journal's to say. */
import type { CellId } from '@cellflow/geometry';
import type { Books } from '../journal/journal-state.ts';

export interface Turnover {
  readonly fail: readonly CellId[];
  readonly recover: readonly CellId[];
  /** By cell, the incarnation. In round 1 cells join without having been down. */
  readonly joining: ReadonlyMap<CellId, number>;
  /** Processes that claim the name of a live cell. If that cell takes part in the round, they are turned away. */
  readonly challengers: ReadonlyMap<CellId, number>;
}

export class Roster {
  /** When a cell last applied that had no applicant before. */
  latestApplicantMs = 0;
  readonly #books: Books;
  readonly #applicants = new Map<CellId, number>();
  readonly #suspects = new Set<CellId>();

  constructor(books: Books) {
    this.#books = books;
  }

  hasApplicant(cell: CellId): boolean {
    return this.#applicants.has(cell);
  }

  /** Whether some cell that is down has a process waiting to be let in. */
  get anyReturning(): boolean {
    for (const cell of this.#applicants.keys()) if (!this.#books.members.has(cell)) return true;
    return false;
  }

  apply(cell: CellId, incarnation: number, nowMs: number): void {
    if (!this.#applicants.has(cell)) this.latestApplicantMs = nowMs;
    const isMember = this.#books.members.get(cell)?.incarnation === incarnation && !this.#suspects.has(cell);
    if (!isMember) this.#applicants.set(cell, incarnation);
  }

  foundDead(cell: CellId, incarnation: number): void {
    if (this.#books.members.get(cell)?.incarnation === incarnation) this.#suspects.add(cell);
    else this.#withdraw(cell, incarnation);
  }

  /** A cell that fails is down for one round at least, so that every crash shows in the frames. */
  turnover(): Turnover {
    const { ledger, members } = this.#books;
    const applicants = [...this.#applicants].sort(([a], [b]) => a - b);
    const joining = new Map(applicants.filter(([cell]) => !members.has(cell)));
    const challengers = new Map(applicants.filter(([cell]) => members.has(cell) && !this.#suspects.has(cell)));
    const fail =
      ledger.round === 0
        ? [...ledger.scenario.floor.cells.keys()].filter((cell) => !joining.has(cell))
        : [...this.#suspects].sort((a, b) => a - b);
    return { fail, recover: [...joining.keys()].filter((cell) => ledger.down.has(cell)), joining, challengers };
  }

  committed({ fail, joining, challengers }: Turnover): void {
    for (const cell of fail) this.#suspects.delete(cell);
    for (const [cell, incarnation] of [...joining, ...challengers]) this.#withdraw(cell, incarnation);
  }

  #withdraw(cell: CellId, incarnation: number): void {
    if (this.#applicants.get(cell) === incarnation) this.#applicants.delete(cell);
  }
}
