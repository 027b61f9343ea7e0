import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { isDraining, type StopCondition } from '@cellflow/history';
import { buildCells, type Cell } from '@cellflow/protocol';
import { FaultPlan, type FaultSettings, POLICY_LIMITS, type Scenario } from '@cellflow/scenario';
import type { Child, Exit } from './child.ts';
import { shardCells } from './sharding.ts';

/** A busy machine may take longer than the limit to count a call's time. */
const POLICY_STOP_TIMEOUT_MS = 4 * 1000 * POLICY_LIMITS.seconds;

const FEW_PROCESSES = 4;

/** The cells that run in one process. */
export interface ShardPlan {
  readonly label: string;
  readonly cells: readonly Cell[];
  /**
   * The scenario's faults, if the cells must simulate them by halting. Null if the launcher kills the process instead.
   */
  readonly faults: FaultSettings | null;
}

export interface CellProcessesOptions {
  readonly scenario: Scenario;
  readonly stopCondition: StopCondition;
  readonly cellsPerProcess: number;
  readonly spawn: (shard: ShardPlan) => Child;
  /** Called whenever a process has started or exited. */
  readonly onChange: () => void;
  /** Called when a process exits, unless `stop` has been called. */
  readonly onExit: (shard: ShardPlan, exit: Exit) => void;
}

/**
 * Starts and kills the cells' processes, one for each shard. It never reports a death to the coordinator, which must
 * detect it by probing.
 */
export class CellProcesses {
  readonly #options: CellProcessesOptions;
  /** Indexed by cell id. */
  readonly #shardOf: ShardPlan[];
  /** One cell of each shard. */
  readonly #firstCells: CellId[] = [];
  /** The faults to inject by killing processes. Empty when cells share processes, since a kill would hit them all. */
  readonly #faults: FaultPlan;
  readonly #children = new Map<ShardPlan, Child>();
  /** The latest round whose scheduled faults have been injected. */
  #preparedFor = 0;
  #prepared: Promise<unknown> = Promise.resolve();
  #stopped = false;

  constructor(options: CellProcessesOptions) {
    const { scenario, cellsPerProcess } = options;
    const sharded = cellsPerProcess > 1;
    const all = buildCells(scenario);
    this.#shardOf = new Array<ShardPlan>(all.length);
    const faults = sharded
      ? { faults: scenario.faults, randomFaults: scenario.randomFaults, seed: scenario.seed }
      : null;
    for (const ids of shardCells(scenario.floor, cellsPerProcess)) {
      const cells = ids.map((id) => at(all, id));
      const label = at(cells, 0).name + (cells.length > 1 ? ` and ${cells.length - 1} more` : '');
      const shard = { label, cells, faults };
      for (const id of ids) this.#shardOf[id] = shard;
      this.#firstCells.push(at(ids, 0));
    }
    this.#options = options;
    this.#faults = new FaultPlan(scenario, sharded ? [] : undefined);
  }

  /** The name and process id of each cell that has a process. */
  pids(): [string, number][] {
    return this.#options.scenario.floor.cells.flatMap(({ name }, id) => {
      const pid = this.#children.get(at(this.#shardOf, id))?.pid;
      return pid === undefined ? [] : [[name, pid]];
    });
  }

  /**
   * Starts the cells that the scenario's faults leave alive in `round`, and waits until they are connected to the bus.
   */
  async start(round: number): Promise<void> {
    const { stopCondition } = this.#options;
    this.#faults.before(isDraining(stopCondition, round) ? (stopCondition.rounds ?? round) : round);
    this.#preparedFor = round;
    const alive = this.#firstCells.filter((id) => !this.#faults.down.has(id));
    // Among many processes, the first goes ahead, and writes the code cache for the others.
    const ahead = alive.splice(0, alive.length > FEW_PROCESSES ? 1 : 0);
    const reviveEach = (ids: readonly CellId[]): Promise<unknown> => Promise.all(ids.map((id) => this.revive(id)));
    this.#prepared = ahead.length > 0 ? reviveEach(ahead).then(() => reviveEach(alive)) : reviveEach(alive);
    await this.#prepared;
  }

  /**
   * Kills and restarts the processes that the scenario schedules for `round`, and waits until that is done. Idempotent.
   */
  async prepare(round: number): Promise<void> {
    if (round > this.#preparedFor && !isDraining(this.#options.stopCondition, round)) {
      this.#preparedFor = round;
      const { fail, recover } = this.#faults.before(round);
      this.#prepared = Promise.all([...fail.map((id) => this.kill(id)), ...recover.map((id) => this.revive(id))]);
    }
    await this.#prepared;
  }

  /** Kills the process of the cell's shard. Returns false if there was none. */
  async kill(id: CellId): Promise<boolean> {
    const child = this.#children.get(at(this.#shardOf, id));
    await child?.kill();
    return child !== undefined;
  }

  /** Starts a process for the cell's shard, and waits until it is ready. Returns false if it already had one. */
  async revive(id: CellId): Promise<boolean> {
    const shard = at(this.#shardOf, id);
    const running = this.#children.get(shard);
    if (running || this.#stopped) {
      await running?.ready;
      return false;
    }
    const child = this.#options.spawn(shard);
    this.#children.set(shard, child);
    this.#options.onChange();
    void child.exited.then((exit) => {
      this.#children.delete(shard);
      this.#options.onChange();
      if (!this.#stopped) this.#options.onExit(shard, exit);
    });
    await child.ready;
    return true;
  }

  /** Returns false if every cell already had a process. */
  async reviveAll(): Promise<boolean> {
    return (await Promise.all(this.#firstCells.map((id) => this.revive(id)))).includes(true);
  }

  /** Starts a second process for the cell's shard, as an operator might by mistake. The caller must stop it. */
  startDuplicate(id: CellId): Child {
    return this.#options.spawn(at(this.#shardOf, id));
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    const stopChild = (child: Child): Promise<void> => {
      if (!this.#options.scenario.policyHash) return child.kill();
      // The rounds may have gone on without a cell that is still in an endless call. It must get to report that.
      child.unfreeze();
      return child.stop(POLICY_STOP_TIMEOUT_MS);
    };
    await Promise.all(Array.from(this.#children.values(), stopChild));
  }
}
