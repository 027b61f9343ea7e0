import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { isDraining, type StopCondition } from '@cellflow/history';
import { buildCells, type Cell } from '@cellflow/protocol';
import { FaultPlan, type FaultSettings, type Scenario } from '@cellflow/scenario';
import type { Child, Exit } from './child.ts';
import { shardCells } from './sharding.ts';

/** The cells of one process. */
export interface Shard {
  readonly label: string;
  readonly cells: readonly Cell[];
  /** The scenario's faults, where the cells must carry them out themselves. */
  readonly faults: FaultSettings | null;
}

export interface CellProcessesOptions {
  readonly scenario: Scenario;
  readonly stopCondition: StopCondition;
  readonly cellsPerProcess: number;
  readonly spawn: (shard: Shard) => Child;
  /** A process has started or ended. */
  readonly onChange: () => void;
  readonly onExit: (shard: Shard, exit: Exit) => void;
}

/** A process for each cell, or pack of cells, that is meant to be alive. Nothing here tells the coordinator what it does. */
export class CellProcesses {
  readonly #options: CellProcessesOptions;
  /** By cell id. */
  readonly #shardOf: Shard[] = [];
  /** The faults that are carried out by killing: none, when a kill would take other cells along. */
  readonly #faults: FaultPlan;
  readonly #children = new Map<Shard, Child>();
  /** The scenario's faults have been carried out up to this round. */
  #preparedFor = 0;
  #prepared: Promise<unknown> = Promise.resolve();
  #stopped = false;

  constructor(options: CellProcessesOptions) {
    const { scenario, cellsPerProcess } = options;
    const sharded = cellsPerProcess > 1;
    const all = buildCells(scenario);
    const faults = sharded
      ? { faults: scenario.faults, randomFaults: scenario.randomFaults, seed: scenario.seed }
      : null;
    for (const ids of shardCells(scenario.floor, cellsPerProcess)) {
      const cells = ids.map((id) => at(all, id));
      const label = at(cells, 0).name + (cells.length > 1 ? ` and ${cells.length - 1} more` : '');
      const shard = { label, cells, faults };
      for (const id of ids) this.#shardOf[id] = shard;
    }
    this.#options = options;
    this.#faults = new FaultPlan(scenario, sharded ? [] : undefined);
  }

  /** By cell name. */
  pids(): [string, number][] {
    return this.#options.scenario.floor.cells.flatMap(({ name }, id) => {
      const pid = this.#children.get(at(this.#shardOf, id))?.pid;
      return pid === undefined ? [] : [[name, pid]];
    });
  }

  /** Starts the cells that the scenario has alive in the round, and waits until they are on the bus. */
  async start(round: number): Promise<void> {
    const { stopCondition } = this.#options;
    this.#faults.before(isDraining(stopCondition, round) ? (stopCondition.rounds ?? round) : round);
    this.#preparedFor = round;
    const alive = [...this.#shardOf.keys()].filter((id) => !this.#faults.down.has(id));
    await (this.#prepared = Promise.all(alive.map((id) => this.revive(id))));
  }

  /** Really kills and restarts what the scenario says, and waits for that. Asking again does no harm. */
  async prepare(round: number): Promise<void> {
    if (round > this.#preparedFor && !isDraining(this.#options.stopCondition, round)) {
      this.#preparedFor = round;
      const { fail, recover } = this.#faults.before(round);
      this.#prepared = Promise.all([...fail.map((id) => this.kill(id)), ...recover.map((id) => this.revive(id))]);
    }
    await this.#prepared;
  }

  /** False if it was dead already. */
  async kill(id: CellId): Promise<boolean> {
    const child = this.#children.get(at(this.#shardOf, id));
    await child?.kill();
    return child !== undefined;
  }

  /** False if it was alive already. */
  async revive(id: CellId): Promise<boolean> {
    const shard = at(this.#shardOf, id);
    const running = this.#children.get(shard);
    if (running || this.#stopped) return running?.ready.then(() => false) ?? false;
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

  /** Starts a second process with the cell's name, as a careless operator might. The caller must see to its end. */
  startDuplicate(id: CellId): Child {
    return this.#options.spawn(at(this.#shardOf, id));
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await Promise.all(Array.from(this.#children.values(), (child) => child.kill()));
  }
}
