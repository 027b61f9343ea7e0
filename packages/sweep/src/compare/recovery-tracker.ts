import { UNREACHABLE } from '@cellflow/geometry';
import type { GridState, RoundRecord } from '@cellflow/history';

export interface Recovery {
  /** The mean over the rounds with a crash or a restart, or null if there were none. */
  readonly meanRounds: number | null;
  /** How many of those the run did not recover from. Each counts in the mean as lasting until the end. */
  readonly unfinished: number;
}

interface Fault {
  readonly round: number;
  /** The colors that have yet to recover. */
  readonly colors: Set<number>;
}

/**
 * Times the recovery from each crash and restart: until every color that then has a route and entities to place has delivered one that
 * was placed after it. An earlier one might have been past the dead cell already.
 */
export class RecoveryTracker {
  readonly #gridState: GridState;
  readonly #placed = new Map<string, { readonly round: number; readonly color: number }>();
  #pending: Fault[] = [];
  #faults = 0;
  #totalRounds = 0;

  constructor(gridState: GridState) {
    this.#gridState = gridState;
    for (const { id, color } of gridState.scenario.initial) this.#placed.set(id, { round: 0, color });
  }

  /** Call this after the record has been applied to the grid state. */
  add({ round, events, changes }: RoundRecord): void {
    // A cell that is down from round 1 is part of the floor.
    if (round > 1 && events.fail.length + events.recover.length > 0) this.#begin(round);
    for (const { cargo, delivered } of changes) {
      const { color, entities } = cargo;
      for (const { id } of entities)
        if (color !== null && !this.#placed.has(id)) this.#placed.set(id, { round, color });
      for (const id of delivered) this.#onDelivery(id, round);
    }
  }

  result(): Recovery {
    const { round: last } = this.#gridState;
    const total = this.#pending.reduce((sum, { round }) => sum + last - round, this.#totalRounds);
    return { meanRounds: this.#faults > 0 ? total / this.#faults : null, unfinished: this.#pending.length };
  }

  #begin(round: number): void {
    const gridState = this.#gridState;
    const colors = gridState.scenario.colors.flatMap(({ sources }, color) => {
      const canSend = (cell: number): boolean =>
        gridState.hops(color)[cell] !== UNREACHABLE && gridState.hasMoreToPlace(cell, color);
      return sources.some(canSend) ? color : [];
    });
    if (colors.length === 0) return;
    this.#faults++;
    this.#pending.push({ round, colors: new Set(colors) });
  }

  #onDelivery(id: string, round: number): void {
    const placed = this.#placed.get(id);
    this.#placed.delete(id);
    if (!placed) return;
    for (const fault of this.#pending) {
      if (fault.round <= placed.round) fault.colors.delete(placed.color);
      if (fault.colors.size === 0) this.#totalRounds += round - fault.round;
    }
    this.#pending = this.#pending.filter(({ colors }) => colors.size > 0);
  }
}
