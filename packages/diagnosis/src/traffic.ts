import { at } from '@cellflow/base';
import { type CellId, hopsTo, isEntrance, isExit, nearerCells, UNREACHABLE } from '@cellflow/geometry';
import { type Cargo, type GridState, NO_CARGO } from '@cellflow/history';
import { findPolicy } from '@cellflow/protocol';
import { policyNamed, type PolicyRevision, type Scenario } from '@cellflow/scenario';

/**
 * A cell must have been down, or its entities must have stood still, for this long to count. A restarted cell is back
 * sooner, and so is the route of an entity that stands only while distances settle.
 */
export const LASTING_ROUNDS = 25;

interface Conditions {
  readonly down: ReadonlySet<CellId>;
  readonly closed: ReadonlySet<CellId>;
  /** These cells count as empty. */
  readonly cleared: ReadonlySet<CellId>;
  readonly policy: PolicyRevision;
}

/** The entities of a grid, under conditions that may differ from the present ones. That answers "what if?". */
export class Traffic {
  readonly gridState: GridState;
  readonly scenario: Scenario;
  readonly down: ReadonlySet<CellId>;
  readonly closed: ReadonlySet<CellId>;
  readonly policy: PolicyRevision;
  /** Whether the policy might end a deadlock that has room. A user's policy gets the benefit of the doubt. */
  readonly makesWay: boolean;
  /** Whether a switch to a policy that is known to make way could help. */
  readonly switchMayHelp: boolean;
  readonly #cleared: ReadonlySet<CellId>;
  readonly #hops = new Map<number, Int32Array>();

  /** `down` and `closed` must be subsets of those of the grid state. */
  private constructor(gridState: GridState, { down, closed, cleared, policy }: Conditions) {
    this.gridState = gridState;
    this.scenario = gridState.scenario;
    this.down = down;
    this.closed = closed;
    this.policy = policy;
    this.makesWay = findPolicy(policy)?.makesWay ?? true;
    this.switchMayHelp = !this.makesWay || policy.hash !== undefined;
    this.#cleared = cleared;
  }

  static now(gridState: GridState): Traffic {
    const { down, closed, policy } = gridState;
    return new Traffic(gridState, { down, closed, cleared: new Set(), policy });
  }

  /**
   * What remains if nobody acts. It leaves out the cells that have only just died, and takes as done whatever the scenario
   * still plans that could help: recoveries, openings, clearings and switches of policy.
   */
  static lasting(gridState: GridState): Traffic {
    const { scenario, round, draining } = gridState;
    const down = new Set([...gridState.down].filter((cell) => gridState.unchangedRounds(cell) >= LASTING_ROUNDS));
    const [closed, cleared] = [new Set(gridState.closed), new Set<CellId>()];
    let { policy } = gridState;
    if (!draining) {
      if ((scenario.randomFaults?.recover ?? 0) > 0) down.clear();
      for (const fault of scenario.faults) if (fault.round > round) for (const cell of fault.recover) down.delete(cell);
      for (const [plannedRound, actions] of scenario.schedule) {
        if (plannedRound <= round) continue;
        for (const cell of actions.open ?? []) closed.delete(cell);
        for (const cell of actions.clear ?? []) cleared.add(cell);
        if (actions.policy && findPolicy(policy)?.makesWay === false) policy = policyNamed(scenario, actions.policy);
      }
    }
    return new Traffic(gridState, { down, closed, cleared, policy });
  }

  /** The same traffic, if these cells were revived and opened. */
  withRestored(cells: readonly CellId[]): Traffic {
    const restored = new Set(cells);
    const without = (set: ReadonlySet<CellId>): Set<CellId> => new Set([...set].filter((cell) => !restored.has(cell)));
    const { gridState, policy } = this;
    return new Traffic(gridState, {
      down: without(this.down),
      closed: without(this.closed),
      cleared: this.#cleared,
      policy,
    });
  }

  /** Whether all of its conditions are the present ones. */
  get isPresent(): boolean {
    return this.#hasPresentFloor && this.#cleared.size === 0 && this.policy === this.gridState.policy;
  }

  /** Whether entities may enter the cell. */
  isOpen(cell: CellId): boolean {
    return !this.down.has(cell) && !this.closed.has(cell);
  }

  neighborsOf(cell: CellId): CellId[] {
    return at(this.scenario.floor.cells, cell).neighbors.map(({ id }) => id);
  }

  /** The neighbors that entities on the cell may cross to. */
  exitsOf(cell: CellId): CellId[] {
    return at(this.scenario.floor.cells, cell).neighbors.flatMap((each) => (isExit(each) ? each.id : []));
  }

  /** The neighbors from which entities may cross to the cell. */
  entrancesOf(cell: CellId): CellId[] {
    return at(this.scenario.floor.cells, cell).neighbors.flatMap((each) => (isEntrance(each) ? each.id : []));
  }

  cargoOf(cell: CellId): Cargo {
    return this.#cleared.has(cell) ? NO_CARGO : this.gridState.cargoOf(cell);
  }

  /** The live cells that hold entities, in ascending order. */
  occupied(): CellId[] {
    return this.gridState.occupied().filter((cell) => !this.down.has(cell) && !this.#cleared.has(cell));
  }

  canReachTarget(color: number, from: CellId): boolean {
    return this.#hopsOf(color)[from] !== UNREACHABLE;
  }

  /** Whether the cell holds entities that cannot reach a target. */
  isStranded(cell: CellId): boolean {
    const { color } = this.cargoOf(cell);
    return color !== null && !this.canReachTarget(color, cell);
  }

  /** The next cell of the color's shortest route, with ties broken as the cells break them. Null where none continues. */
  nextCell(color: number, from: CellId): CellId | null {
    return nearerCells(this.scenario.floor, this.#hopsOf(color), from).find((cell) => this.isOpen(cell)) ?? null;
  }

  get #hasPresentFloor(): boolean {
    return this.down.size === this.gridState.down.size && this.closed.size === this.gridState.closed.size;
  }

  #hopsOf(color: number): Int32Array {
    if (this.#hasPresentFloor) return this.gridState.hops(color);
    const { floor, colors } = this.scenario;
    const hops = this.#hops.get(color) ?? hopsTo(floor, at(colors, color).targets, this.down, this.closed);
    this.#hops.set(color, hops);
    return hops;
  }
}
