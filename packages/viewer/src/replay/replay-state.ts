import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import {
  type Events,
  type GridState,
  type RecordedSnapshot,
  RecordedState,
  type RoundRecord,
  TripTracker,
} from '@cellflow/history';
import { type Scenario, whyNoReplay } from '@cellflow/scenario';
import { type MessageListener, Simulation, type SimulationSnapshot } from '@cellflow/simulator';
import { addUsage, type CellUsage, copyOfUsage, noUsage } from './cell-usage.ts';
import { Playback, type RecordOf } from './playback.ts';

export interface ReplaySnapshot {
  /** Null for a `Playback`. */
  readonly simulation: SimulationSnapshot | null;
  readonly recorded: RecordedSnapshot;
  readonly usage: CellUsage;
}

/** A replayed run after some round: the simulation, and what its round records add up to. */
export class ReplayState {
  readonly simulation: Simulation | Playback;
  readonly recorded: RecordedState;
  readonly usage: CellUsage;
  /** The total length of the trips that have ended, by color. It stays 0 in a state that was restored. */
  readonly tripRounds: number[];
  readonly #tripTracker: TripTracker | null;

  private constructor(
    { simulation, recorded, usage }: Pick<ReplayState, 'simulation' | 'recorded' | 'usage'>,
    tripTracker: TripTracker | null,
    tripRounds = recorded.delivered.map(() => 0),
  ) {
    [this.simulation, this.recorded, this.usage] = [simulation, recorded, usage];
    [this.#tripTracker, this.tripRounds] = [tripTracker, [...tripRounds]];
  }

  /** Round 0. `recordOf` is called only if the scenario cannot be replayed. */
  static start(scenario: Scenario, recordOf: RecordOf): ReplayState {
    const simulation = whyNoReplay(scenario) === null ? new Simulation(scenario) : new Playback(recordOf);
    const [recorded, usage] = [RecordedState.of(scenario), noUsage(scenario.floor.cells.length)];
    return new ReplayState({ simulation, recorded, usage }, new TripTracker(scenario));
  }

  static restore(scenario: Scenario, snapshot: ReplaySnapshot, recordOf: RecordOf): ReplayState {
    const recorded = RecordedState.of(scenario, snapshot.recorded);
    const simulation = snapshot.simulation
      ? Simulation.restore(scenario, snapshot.simulation)
      : new Playback(recordOf, recorded.round);
    return new ReplayState({ simulation, recorded, usage: copyOfUsage(snapshot.usage) }, null);
  }

  get gridState(): GridState {
    return this.recorded.gridState;
  }

  get scenario(): Scenario {
    return this.gridState.scenario;
  }

  get round(): number {
    return this.simulation.round;
  }

  /** An independent copy. */
  fork(): ReplayState {
    const parts = {
      simulation: this.simulation.fork(),
      recorded: this.recorded.fork(),
      usage: copyOfUsage(this.usage),
    };
    return new ReplayState(parts, this.#tripTracker && new TripTracker(this.#tripTracker), this.tripRounds);
  }

  snapshot(): ReplaySnapshot {
    const simulation = this.simulation instanceof Simulation ? this.simulation.snapshot() : null;
    return { simulation, recorded: this.recorded.snapshot(), usage: copyOfUsage(this.usage) };
  }

  step(events: Events, onMessage?: MessageListener): RoundRecord {
    const record = this.simulation.step(events, onMessage);
    addUsage(this.usage, this.gridState, record);
    this.recorded.apply(record);
    for (const { color, rounds } of this.#tripTracker?.add(record) ?? [])
      this.tripRounds[color] = at(this.tripRounds, color) + rounds;
    return record;
  }

  /** The cell that holds an entity, or null if the entity is not on the floor. */
  cellOf(id: string): CellId | null {
    return this.gridState.occupants().find(({ entities }) => entities.some((entity) => entity.id === id))?.cell ?? null;
  }
}
