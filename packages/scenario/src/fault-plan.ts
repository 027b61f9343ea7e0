import type { CellId } from '@cellflow/geometry';
import { Purpose, Random } from '@cellflow/random';
import type { Scenario, ScheduledFault } from './scenario.ts';

/** `floor` may be omitted if the plan is limited to a list of cells. */
export type FaultSettings = Pick<Scenario, 'faults' | 'randomFaults' | 'seed'> & Partial<Pick<Scenario, 'floor'>>;

/**
 * Computes the scenario's scheduled and random faults, round by round. They depend only on the scenario, so the
 * simulator, the launcher and a restarted coordinator all compute the same ones.
 */
export class FaultPlan {
  readonly #scheduled: ReadonlyMap<number, ScheduledFault>;
  readonly #randomFaults: Scenario['randomFaults'];
  readonly #seed: number;
  readonly #cells: readonly CellId[];
  readonly #down = new Set<CellId>();
  #latest: ScheduledFault = { round: 0, fail: [], recover: [] };

  /** If `only` is given, the plan covers just those cells. */
  constructor({ faults, randomFaults, seed, floor }: FaultSettings, only?: readonly CellId[]) {
    const coveredCells = only && new Set(only);
    const covered = (id: CellId): boolean => coveredCells?.has(id) ?? true;
    this.#scheduled = new Map(
      faults.map(({ round, fail, recover }) => [
        round,
        { round, fail: fail.filter(covered), recover: recover.filter(covered) },
      ]),
    );
    this.#randomFaults = randomFaults;
    this.#seed = seed;
    this.#cells = only ?? (randomFaults && floor ? floor.cells.map((_, id) => id) : []);
  }

  /** The cells that are down in the latest round that the plan has advanced to. */
  get down(): ReadonlySet<CellId> {
    return this.#down;
  }

  /** Advances the plan to `round`, unless it is already further, and returns whether the cell is down at that point. */
  hasDown(cell: CellId, round: number): boolean {
    this.before(Math.max(round, this.#latest.round));
    return this.#down.has(cell);
  }

  /**
   * Advances the plan to `round`, and returns the cells that fail and recover just before that round. `round` must not
   * decrease from one call to the next.
   */
  before(round: number): ScheduledFault {
    if (round < this.#latest.round) throw new RangeError(`Round ${round} was asked for after ${this.#latest.round}.`);
    while (this.#latest.round < round) this.#latest = this.#advance(this.#latest.round + 1);
    return this.#latest;
  }

  #advance(round: number): ScheduledFault {
    const downAfter = new Map<CellId, boolean>();
    if (this.#randomFaults) {
      for (const id of this.#cells) {
        const down = this.#down.has(id);
        const chance = down ? this.#randomFaults.recover : this.#randomFaults.fail;
        if (new Random(this.#seed, Purpose.faults, id, round).chance(chance)) downAfter.set(id, !down);
      }
    }
    const scheduled = this.#scheduled.get(round);
    for (const id of scheduled?.fail ?? []) downAfter.set(id, true);
    for (const id of scheduled?.recover ?? []) downAfter.set(id, false);

    const changed = [...downAfter.keys()].filter((id) => downAfter.get(id) !== this.#down.has(id));
    changed.sort((a, b) => a - b);
    const fail = changed.filter((id) => !this.#down.has(id));
    const recover = changed.filter((id) => this.#down.has(id));
    for (const id of fail) this.#down.add(id);
    for (const id of recover) this.#down.delete(id);
    return { round, fail, recover };
  }
}
