/** Who is to leave and who is to join at the next commit. Who is in is the journal's to say. */
import type { CellId } from '@cellflow/geometry';
import type { JournalState } from '../journal/journal-state.ts';

export interface MembershipChange {
  readonly fail: readonly CellId[];
  readonly recover: readonly CellId[];
  /** By cell, the incarnation. In round 1 cells join without having been down. */
  readonly joining: ReadonlyMap<CellId, number>;
  /** Processes that claim the name of a live cell. If that cell takes part in the round, they are turned away. */
  readonly duplicates: ReadonlyMap<CellId, number>;
}

export class PendingMembership {
  /** When a cell last applied that had no applicant before. */
  latestJoinRequestMs = 0;
  readonly #journalState: JournalState;
  readonly #joinRequests = new Map<CellId, number>();
  readonly #suspects = new Set<CellId>();

  constructor(journalState: JournalState) {
    this.#journalState = journalState;
  }

  hasJoinRequest(cell: CellId): boolean {
    return this.#joinRequests.has(cell);
  }

  /** Whether some cell that is down has a process waiting to be let in. */
  get anyReturning(): boolean {
    for (const cell of this.#joinRequests.keys()) if (!this.#journalState.members.has(cell)) return true;
    return false;
  }

  requestJoin(cell: CellId, incarnation: number, nowMs: number): void {
    if (!this.#joinRequests.has(cell)) this.latestJoinRequestMs = nowMs;
    const isMember = this.#journalState.members.get(cell)?.incarnation === incarnation && !this.#suspects.has(cell);
    if (!isMember) this.#joinRequests.set(cell, incarnation);
  }

  foundDead(cell: CellId, incarnation: number): void {
    if (this.#journalState.members.get(cell)?.incarnation === incarnation) this.#suspects.add(cell);
    else this.#withdraw(cell, incarnation);
  }

  /** A cell that fails is down for one round at least, so that every crash shows in the frames. */
  membershipChange(): MembershipChange {
    const { gridState, members } = this.#journalState;
    const joinRequests = [...this.#joinRequests].sort(([a], [b]) => a - b);
    const joining = new Map(joinRequests.filter(([cell]) => !members.has(cell)));
    const duplicates = new Map(joinRequests.filter(([cell]) => members.has(cell) && !this.#suspects.has(cell)));
    const fail =
      gridState.round === 0
        ? [...gridState.scenario.floor.cells.keys()].filter((cell) => !joining.has(cell))
        : [...this.#suspects].sort((a, b) => a - b);
    return { fail, recover: [...joining.keys()].filter((cell) => gridState.down.has(cell)), joining, duplicates };
  }

  committed({ fail, joining, duplicates }: MembershipChange): void {
    for (const cell of fail) this.#suspects.delete(cell);
    for (const [cell, incarnation] of [...joining, ...duplicates]) this.#withdraw(cell, incarnation);
  }

  #withdraw(cell: CellId, incarnation: number): void {
    if (this.#joinRequests.get(cell) === incarnation) this.#joinRequests.delete(cell);
  }
}
