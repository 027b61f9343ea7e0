import { assert, at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { type RoundRecord, type Run, RunChecker } from '@cellflow/history';
import { deepEqual, type Inspection } from '@cellflow/protocol';
import { type Scenario, whyNoReplay } from '@cellflow/scenario';
import { recordsOf } from './restore.ts';
import { Simulation } from './simulation.ts';

/** The first round and cell in which a history differs from its replay. */
export interface Divergence {
  readonly round: number;
  readonly cell: string;
}

/** The result of a replay, as `--json` and the API give it. `needs` is the user's policy, if none ran for lack of its file. */
export interface ReplayResult extends Partial<Divergence> {
  readonly agrees: boolean;
  readonly needs?: { readonly name: string; readonly hash: string };
}

/**
 * Checks a history in two ways: against the invariants, and against a replay of its events in the simulator. Without the
 * code of the run's policy, it does only the first.
 */
export class Audit {
  readonly runChecker: RunChecker;
  readonly #simulation: Simulation | null;
  #divergence: Divergence | null = null;

  constructor(scenario: Scenario) {
    this.runChecker = new RunChecker(scenario);
    this.#simulation = whyNoReplay(scenario) === null ? new Simulation(scenario) : null;
  }

  static async of(run: Run): Promise<Audit> {
    const audit = new Audit(run.scenario);
    for await (const record of recordsOf(run)) audit.add(record);
    return audit;
  }

  /** Null as long as the replay has matched every round. */
  get divergence(): Divergence | null {
    return this.#divergence;
  }

  get replay(): ReplayResult {
    const { policy: name, policyHash: hash = '' } = this.runChecker.gridState.scenario;
    return this.#simulation
      ? { agrees: !this.#divergence, ...this.#divergence }
      : { agrees: false, needs: { name, hash } };
  }

  /** The cell's variables in the replay. They equal those of the live cell as long as there is no divergence. */
  inspect(cell: CellId): Inspection {
    assert(this.#simulation, 'only a replayed run is inspected');
    return this.#simulation.inspect(cell);
  }

  add(record: RoundRecord): void {
    this.runChecker.add(record);
    if (this.#divergence || !this.#simulation) return;
    const [recorded, replayed] = [record.changes, this.#simulation.step(record.events).changes];
    for (let index = 0; index < Math.max(recorded.length, replayed.length); index++) {
      const [a, b] = [recorded[index], replayed[index]];
      if (deepEqual(a, b)) continue;
      const cell = Math.min(a?.cell ?? Infinity, b?.cell ?? Infinity);
      this.#divergence = { round: record.round, cell: at(this.runChecker.gridState.scenario.floor.cells, cell).name };
      return;
    }
  }
}
