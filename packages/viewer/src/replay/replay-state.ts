import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { type Events, GridState, type RoundRecord } from '@cellflow/history';
import { type Scenario, whyNoReplay } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { Playback } from './playback.ts';

/** A replayed run after some round: the simulation, and the grid state that its round records add up to. */
export class ReplayState {
  readonly scenario: Scenario;
  readonly simulation: Simulation | Playback;
  /** It does not track external items; see `step`. */
  readonly gridState: GridState;
  /** How many entities have been delivered, by color. `GridState` keeps only the total. */
  readonly delivered: number[];

  /** Creates round 0 of a scenario, or an independent copy of another state. `records` are for a `Playback`. */
  constructor(from: Scenario | ReplayState, records: readonly RoundRecord[] = []) {
    const isCopy = from instanceof ReplayState;
    this.scenario = isCopy ? from.scenario : from;
    if (isCopy) this.simulation = from.simulation.fork();
    else this.simulation = whyNoReplay(from) === null ? new Simulation(from) : new Playback(records);
    this.gridState = isCopy ? from.gridState.fork() : new GridState(from);
    this.delivered = isCopy ? [...from.delivered] : from.colors.map(() => 0);
  }

  get round(): number {
    return this.simulation.round;
  }

  step(events: Events): RoundRecord {
    const record = this.simulation.step(events);
    for (const { cell, delivered } of record.changes) {
      for (const id of delivered) {
        const color = this.#colorOfDelivery(cell, id);
        this.delivered[color] = at(this.delivered, color) + 1;
      }
    }
    // The page does not show external items, and tracking them would copy thousands of item ids into every keyframe.
    this.gridState.apply(events.feed ? { ...record, events: { ...events, feed: [] } } : record);
    return record;
  }

  /** The cell that holds an entity, or null if the entity is not on the floor. */
  cellOf(id: string): CellId | null {
    return this.gridState.occupants().find(({ entities }) => entities.some((entity) => entity.id === id))?.cell ?? null;
  }

  /**
   * A cell may be the target of several colors, so the color comes from the neighbor that the entity is leaving. Call
   * this before the round is applied to the grid state.
   */
  #colorOfDelivery(target: CellId, id: string): number {
    for (const neighbor of at(this.scenario.floor.cells, target).neighbors) {
      const { color, entities } = this.gridState.cargoOf(neighbor.id);
      if (color !== null && entities.some((entity) => entity.id === id)) return color;
    }
    return this.scenario.colors.findIndex(({ targets }) => targets.includes(target));
  }
}
