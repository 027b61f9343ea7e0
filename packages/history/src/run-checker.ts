import { Checker, type Frame, type Violation } from '@cellflow/checker';
import type { Scenario } from '@cellflow/scenario';
import { frameOf, headerWithoutCells, jsonLine, polygonOf } from './frames.ts';
import { GridState } from './grid-state.ts';
import type { RoundRecord } from './record.ts';
import { createSha256 } from './sha256.ts';
import { TripTracker } from './trip-tracker.ts';
import type { Trips } from './trips.ts';

export interface Summary {
  readonly rounds: number;
  /** Includes the scenario's `initial` entities. It equals the sum of `delivered`, plus `removed`, plus `onGrid`. */
  readonly placed: number;
  readonly delivered: Readonly<Record<string, number>>;
  readonly removed: number;
  readonly onGrid: number;
  /** How many entities are on a dead cell or have no live route. */
  readonly stranded: number;
  /** How many entities have a live route, if the run has jammed. Otherwise 0. */
  readonly jammed: number;
  readonly trips: Readonly<Record<string, Trips>>;
  readonly violations: readonly Violation[];
  /** The SHA-256 of the frames as JSON Lines, without the header. */
  readonly digest: string;
}

/** Checks a run one record at a time: it builds each frame, checks the invariants on it, and adds it to the summary. */
export class RunChecker {
  readonly gridState: GridState;
  readonly tripTracker: TripTracker;
  readonly #checker: Checker;
  readonly #hash = createSha256();

  constructor(scenario: Scenario) {
    this.gridState = new GridState(scenario);
    this.tripTracker = new TripTracker(scenario);
    const byName = new Map(scenario.floor.cells.map((cell) => [cell.name, cell]));
    this.#checker = new Checker(headerWithoutCells(scenario), (name) => {
      const cell = byName.get(name);
      if (!cell) throw new RangeError(`No cell is named ${name}.`);
      return polygonOf(cell);
    });
  }

  add(record: RoundRecord): Frame {
    this.gridState.apply(record);
    this.tripTracker.add(record);
    const frame = frameOf(this.gridState, record);
    this.#checker.add(frame);
    this.#hash.update(jsonLine(frame));
    return frame;
  }

  summary(): Summary {
    const { gridState } = this;
    let [routed, stranded] = [0, 0];
    for (const cell of gridState.occupied()) {
      const count = gridState.cargoOf(cell).entities.length;
      if (gridState.hasRoute(cell)) routed += count;
      else stranded += count;
    }
    return {
      rounds: gridState.round,
      placed: this.#checker.placed,
      delivered: Object.fromEntries(this.#checker.delivered),
      removed: this.#checker.removed,
      onGrid: routed + stranded,
      stranded,
      jammed: gridState.jammed ? routed : 0,
      trips: this.tripTracker.summary(),
      violations: [...this.#checker.violations],
      digest: this.#hash.hex(),
    };
  }
}
