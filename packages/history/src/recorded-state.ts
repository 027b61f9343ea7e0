import { at, uint } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Scenario } from '@cellflow/scenario';
import * as z from 'zod';
import { gridSnapshotSchema } from './grid-snapshot.ts';
import { GridState } from './grid-state.ts';
import type { RoundRecord } from './record.ts';

export const recordedSnapshotSchema = z.object({ delivered: z.array(uint), grid: gridSnapshotSchema });
export type RecordedSnapshot = z.infer<typeof recordedSnapshotSchema>;

/** What a picture of the floor needs from a run's records: the grid state, and each color's deliveries. */
export class RecordedState {
  /** It does not track external items; see `apply`. */
  readonly gridState: GridState;
  /** How many entities have been delivered, by color. `GridState` keeps only the total. */
  readonly delivered: number[];

  private constructor(gridState: GridState, delivered: readonly number[]) {
    this.gridState = gridState;
    this.delivered = [...delivered];
  }

  /** Round 0, or the round of a snapshot. */
  static of(scenario: Scenario, snapshot?: RecordedSnapshot): RecordedState {
    const delivered = snapshot?.delivered ?? scenario.colors.map(() => 0);
    return new RecordedState(new GridState(scenario, snapshot?.grid), delivered);
  }

  get round(): number {
    return this.gridState.round;
  }

  fork(): RecordedState {
    return new RecordedState(this.gridState.fork(), this.delivered);
  }

  snapshot(): RecordedSnapshot {
    return { delivered: [...this.delivered], grid: this.gridState.snapshot() };
  }

  apply(record: RoundRecord): void {
    const { events, changes } = record;
    for (const { cell, delivered } of changes) {
      for (const id of delivered) {
        const color = this.#colorOfDelivery(cell, id);
        if (color >= 0) this.delivered[color] = at(this.delivered, color) + 1;
      }
    }
    // No picture shows external items, and tracking them would put thousands of ids and payloads into every copy.
    this.gridState.apply(events.feed ? { ...record, events: { ...events, feed: [] } } : record);
  }

  /**
   * A cell may be the target of several colors, so the color comes from the neighbor that the entity is leaving. Call
   * this before the round is applied to the grid state. It is -1 only in a history that breaks an invariant.
   */
  #colorOfDelivery(target: CellId, id: string): number {
    const { floor, colors } = this.gridState.scenario;
    for (const neighbor of at(floor.cells, target).neighbors) {
      const { color, entities } = this.gridState.cargoOf(neighbor.id);
      if (color !== null && entities.some((entity) => entity.id === id)) return color;
    }
    return colors.findIndex(({ targets }) => targets.includes(target));
  }
}
