import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { type Goal, isDraining } from '@cellflow/history';
import { type Cell, cutIntoCells } from '@cellflow/protocol';
import { FaultPlan, type FaultSettings, type Scenario } from '@cellflow/scenario';
import type { Child, Exit } from './child.ts';
import { packCells } from './sharding.ts';

/** The cells of one process. */
export interface Pack {
  readonly label: string;
  readonly cells: readonly Cell[];
  /** The scenario's faults, where the cells must carry them out themselves. */
  readonly faults: FaultSettings | null;
}

export interface CellProcessesOptions {
  readonly scenario: Scenario;
  readonly goal: Goal;
  readonly cellsPerProcess: number;
  readonly spawn: (pack: Pack) => Child;
  /** A process has started or ended. */
  readonly onChange: () => void;
  readonly onExit: (pack: Pack, exit: Exit) => void;
}

/** A process for each cell, or pack of cells, that is meant to be alive. Nothing here tells the coordinator what it does. */
export class CellProcesses {
  readonly #options: CellProcessesOptions;
  /** By cell id. */
  readonly #packOf: Pack[] = [];
  /** The faults that are carried out by killing: none, when a kill would take other cells along. */
  readonly #faults: FaultPlan;
  readonly #children = new Map<Pack, Child>();
  /** The scenario's faults have been carried out up to this round. */
  #preparedFor = 0;
  #prepared: Promise<unknown> = Promise.resolve();
  #stopped = false;

  constructor(options: CellProcessesOptions) {
    const { scenario, cellsPerProcess } = options;
    const packed = cellsPerProcess > 1;
    const all = cutIntoCells(scenario);
    const faults = packed
      ? { faults: scenario.faults, randomFaults: scenario.randomFaults, seed: scenario.seed }
      : null;
    for (const ids of packCells(scenario.floor, cellsPerProcess)) {
      const cells = ids.map((id) => at(all, id));
      const label = at(cells, 0).name + (cells.length > 1 ? ` and ${cells.length - 1} more` : '');
      const pack = { label, cells, faults };
      for (const id of ids) this.#packOf[id] = pack;
    }
    this.#options = options;
    this.#faults = new FaultPlan(scenario, packed ? [] : undefined);
  }

  /** By cell name. */
  pids(): [string, number][] {
    return this.#options.scenario.floor.cells.flatMap(({ name }, id) => {
      const pid = this.#children.get(at(this.#packOf, id))?.pid;
      return pid === undefined ? [] : [[name, pid]];
    });
  }

  /** Starts the cells that the scenario has alive in the round, and waits until they are on the bus. */
  async start(round: number): Promise<void> {
    const { goal } = this.#options;
    this.#faults.before(isDraining(goal, round) ? (goal.rounds ?? round) : round);
    this.#preparedFor = round;
    const alive = [...this.#packOf.keys()].filter((id) => !this.#faults.down.has(id));
    await (this.#prepared = Promise.all(alive.map((id) => this.revive(id))));
  }

  /** Really kills and restarts what the scenario says, and waits for that. Asking again does no harm. */
  async prepare(round: number): Promise<void> {
    if (round > this.#preparedFor && !isDraining(this.#options.goal, round)) {
      this.#preparedFor = round;
      const { fail, recover } = this.#faults.before(round);
      this.#prepared = Promise.all([...fail.map((id) => this.kill(id)), ...recover.map((id) => this.revive(id))]);
    }
    await this.#prepared;
  }

  /** False if it was dead already. */
  async kill(id: CellId): Promise<boolean> {
    const child = this.#children.get(at(this.#packOf, id));
    await child?.kill();
    return child !== undefined;
  }

  /** False if it was alive already. */
  async revive(id: CellId): Promise<boolean> {
    const pack = at(this.#packOf, id);
    const running = this.#children.get(pack);
    if (running || this.#stopped) return running?.ready.then(() => false) ?? false;
    const child = this.#options.spawn(pack);
    this.#children.set(pack, child);
    this.#options.onChange();
    void child.exited.then((exit) => {
      this.#children.delete(pack);
      this.#options.onChange();
      if (!this.#stopped) this.#options.onExit(pack, exit);
    });
    await child.ready;
    return true;
  }

  /** Starts a second process with the cell's name, as a careless operator might. The caller must see to its end. */
  twin(id: CellId): Child {
    return this.#options.spawn(at(this.#packOf, id));
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await Promise.all(Array.from(this.#children.values(), (child) => child.kill()));
  }
}
