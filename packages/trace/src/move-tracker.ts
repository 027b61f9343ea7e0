/** Finds the moves of chosen entities in round records. A record is committed, so an abandoned attempt leaves no move. */
import type { CellId } from '@cellflow/geometry';
import type { CompactedSegment, Events, RoundRecord } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';

export interface Move {
  /** `seen` is the first record of an entity after rounds that were skipped, in which it may have been placed or moved. */
  readonly type: 'placed' | 'seen' | 'transferred' | 'delivered' | 'removed';
  /** 0 for the placing of an entity that the scenario starts with. */
  readonly round: number;
  /** The cell that it came from, if it crossed a side and that cell is known. */
  readonly from: CellId | null;
  readonly cell: CellId;
}

export function leavesFloor({ type }: Move): boolean {
  return type === 'delivered' || type === 'removed';
}

/** It must be given every round from round 1, with `add` or `skip`. */
export class MoveTracker {
  /** By entity id, in the order in which the ids were given. */
  readonly moves: ReadonlyMap<string, Move[]>;
  /** The cells that are down after `lastRound`, or after `round` if that is earlier. */
  readonly down = new Set<CellId>();
  readonly #lastRound: number;
  /** The chosen entities that are known to be on the floor. */
  readonly #cellOf = new Map<string, CellId>();
  #round = 0;
  #skippedThrough = 0;

  /** `lastRound` is the end of the range of rounds that the caller will show. */
  constructor({ initial }: Scenario, ids: readonly string[], lastRound: number) {
    this.moves = new Map(ids.map((id) => [id, []]));
    this.#lastRound = lastRound;
    for (const { id, cell } of initial) this.#record(id, 'placed', cell);
  }

  /** The latest round that it was given. */
  get round(): number {
    return this.#round;
  }

  /** The last round whose moves are unknown, or 0 if none is. */
  get skippedThrough(): number {
    return this.#skippedThrough;
  }

  /** Whether later rounds can add nothing. Past `lastRound`, all that matters is when an entity is placed. */
  get isComplete(): boolean {
    return [...this.moves.values()].every((moves) => {
      const latest = moves.at(-1);
      return latest !== undefined && (leavesFloor(latest) || this.#round >= this.#lastRound);
    });
  }

  add({ round, events, changes }: RoundRecord): void {
    this.#round = round;
    this.#trackFaults(round, events);
    // Cells are cleared before the round, and `changes` do not repeat that.
    for (const [id, cell] of this.#cellOf) if (events.clear?.includes(cell)) this.#record(id, 'removed', cell);
    for (const { cell, cargo, delivered } of changes) {
      for (const id of delivered) this.#record(id, 'delivered', cell);
      for (const { id } of cargo.entities) {
        const previous = this.#cellOf.get(id);
        if (previous === undefined) this.#record(id, this.#skippedThrough > 0 ? 'seen' : 'placed', cell);
        else if (previous !== cell) this.#record(id, 'transferred', cell);
      }
    }
  }

  /** Passes over compacted rounds that cannot be replayed. */
  skip({ through, events }: CompactedSegment): void {
    this.#round = this.#skippedThrough = through;
    this.#cellOf.clear();
    for (const [round, ofRound] of events) this.#trackFaults(round, ofRound);
  }

  #trackFaults(round: number, { fail, recover }: Events): void {
    if (round > this.#lastRound) return;
    for (const cell of fail) this.down.add(cell);
    for (const cell of recover) this.down.delete(cell);
  }

  #record(id: string, type: Move['type'], cell: CellId): void {
    const moves = this.moves.get(id);
    if (!moves) return;
    const from = type === 'removed' ? null : (this.#cellOf.get(id) ?? null);
    const move = { type, round: this.#round, from, cell };
    moves.push(move);
    if (leavesFloor(move)) this.#cellOf.delete(id);
    else this.#cellOf.set(id, cell);
  }
}
