import type { CellId } from '@cellflow/geometry';
import type { JournalState } from '../journal/journal-state.ts';
import type { NodeId } from '../wire/messages.ts';
import { isShard, nodeOf } from '../wire/shard-id.ts';

export interface MembershipChange {
  readonly fail: readonly CellId[];
  /** The joining cells that were down. In round 1, cells join without having been down. */
  readonly recover: readonly CellId[];
  /** The incarnation of each cell that joins. */
  readonly joining: ReadonlyMap<CellId, number>;
  /** Incarnations that ask to join as a cell that is already a member. They are rejected if the round commits. */
  readonly duplicates: ReadonlyMap<CellId, number>;
}

/** The deaths and join requests that have not been committed yet. The journal holds the committed membership. */
export class PendingMembership {
  /** When a join request last arrived for a cell that had none pending. */
  latestJoinRequestMs = 0;
  readonly #journalState: JournalState;
  /** For each cell, the latest incarnation that asked to join. */
  readonly #joinRequests = new Map<CellId, number>();
  readonly #declaredDead = new Set<CellId>();

  constructor(journalState: JournalState) {
    this.#journalState = journalState;
  }

  hasJoinRequest(cell: CellId): boolean {
    return this.#joinRequests.has(cell);
  }

  /** The shard that has asked to run the cell, or else the one that runs it as a member, if either is a shard. */
  shardOf(cell: CellId): NodeId | null {
    const incarnation = this.#joinRequests.get(cell) ?? this.#journalState.members.incarnationOf(cell);
    const node = nodeOf(cell, incarnation ?? 0);
    return isShard(node) ? node : null;
  }

  /** Whether some cell that is not a member has a process waiting to join. */
  get hasJoiningCells(): boolean {
    for (const cell of this.#joinRequests.keys()) if (!this.#journalState.members.has(cell)) return true;
    return false;
  }

  requestJoin(cell: CellId, incarnation: number, nowMs: number): void {
    if (!this.#joinRequests.has(cell)) this.latestJoinRequestMs = nowMs;
    const isLiveMember = this.#isMember(cell, incarnation) && !this.#declaredDead.has(cell);
    if (!isLiveMember) this.#joinRequests.set(cell, incarnation);
  }

  /** A member fails in the next round that commits. A process that was still joining just loses its join request. */
  declareDead(cell: CellId, incarnation: number): void {
    if (this.#isMember(cell, incarnation)) this.#declaredDead.add(cell);
    else this.#removeJoinRequest(cell, incarnation);
  }

  /** All cells of a process fail together, including those that sleep. */
  declareShardDead(shard: NodeId): void {
    for (const cell of this.#journalState.members.shards.get(shard) ?? []) this.#declaredDead.add(cell);
    for (const [cell, incarnation] of this.#joinRequests)
      if (nodeOf(cell, incarnation) === shard) this.#joinRequests.delete(cell);
  }

  /**
   * The change for the next attempt. A failed cell stays down for at least one round, so every crash shows in the
   * frames.
   */
  nextChange(): MembershipChange {
    const { gridState, members } = this.#journalState;
    const joinRequests = [...this.#joinRequests].sort(([a], [b]) => a - b);
    const joining = new Map(joinRequests.filter(([cell]) => !members.has(cell)));
    const duplicates = new Map(joinRequests.filter(([cell]) => members.has(cell) && !this.#declaredDead.has(cell)));
    const fail =
      gridState.round === 0
        ? [...gridState.scenario.floor.cells.keys()].filter((cell) => !joining.has(cell))
        : [...this.#declaredDead].sort((a, b) => a - b);
    return { fail, recover: [...joining.keys()].filter((cell) => gridState.down.has(cell)), joining, duplicates };
  }

  /** Clears what the committed round included. Requests that arrived during the round stay pending. */
  committed({ fail, joining, duplicates }: MembershipChange): void {
    for (const cell of fail) this.#declaredDead.delete(cell);
    for (const [cell, incarnation] of [...joining, ...duplicates]) this.#removeJoinRequest(cell, incarnation);
  }

  #isMember(cell: CellId, incarnation: number): boolean {
    return this.#journalState.members.incarnationOf(cell) === incarnation;
  }

  #removeJoinRequest(cell: CellId, incarnation: number): void {
    if (this.#joinRequests.get(cell) === incarnation) this.#joinRequests.delete(cell);
  }
}
