import { assert } from '@cellflow/base';
import type { RoundRecord } from '@cellflow/history';
import { instantiatePolicy } from '@cellflow/policy-file';
import { deepEqual, userPolicy } from '@cellflow/protocol';
import type { Scenario } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { stringify } from 'devalue';
import { emptyEventLog, logEvents } from '../replay/event-log.ts';
import { ReplayState } from '../replay/replay-state.ts';
import type { ExportContents, RunPart } from './contents.ts';
import { pack } from './pack.ts';

/** A part ends once this many cells have run a round in it. The page then replays a few seconds at most to show a round. */
const CELL_STEPS_PER_PART = 250_000;
/** On a large floor parts are longer, since each begins with the state of every cell. */
const MIN_STEPS_PER_CELL = 40;

/** Replays a run for its export, and cuts it into parts. */
export class PartRecorder {
  readonly state: ReplayState;
  /** The first round whose record differs from its replay, or null if none does. */
  divergedAt: number | null = null;
  readonly #maxSteps: number;
  #part: RunPart | null = null;
  #steps = 0;
  #record: RoundRecord | null = null;

  constructor(scenario: Scenario, cellStepsPerPart = CELL_STEPS_PER_PART) {
    this.state = ReplayState.start(this.#withLoggedDecisions(scenario), () => {
      assert(this.#record, 'a round is played back only while it is added');
      return this.#record;
    });
    this.#maxSteps = Math.max(cellStepsPerPart, MIN_STEPS_PER_CELL * scenario.floor.cells.length);
  }

  get isPartFull(): boolean {
    return this.#steps >= this.#maxSteps;
  }

  /** The rounds that are added from now on belong to a new part. */
  beginPart(): void {
    this.#part = { start: this.state.snapshot(), events: emptyEventLog(), decisions: new Map(), changes: new Map() };
    this.#steps = 0;
  }

  endPart(): ExportContents['parts'][number] {
    assert(this.#part, 'a part is begun before it is ended');
    return { start: this.#part.start.recorded.grid.round, packed: pack(stringify(this.#part)) };
  }

  add(record: RoundRecord): void {
    const { round, events, changes } = (this.#record = record);
    if (!deepEqual(this.state.step(events).changes, changes)) this.divergedAt ??= round;
    if (!this.#part) return;
    const { simulation } = this.state;
    logEvents(this.#part.events, round, events);
    if (!(simulation instanceof Simulation)) this.#part.changes.set(round, changes);
    this.#steps += 1 + (simulation instanceof Simulation ? simulation.awake : changes.length);
  }

  #withLoggedDecisions(scenario: Scenario): Scenario {
    if (!scenario.loadedPolicy) return scenario;
    const { compiled } = scenario.loadedPolicy;
    const { name, decide } = instantiatePolicy(compiled);
    const policy = userPolicy({ name, hash: compiled.hash }, (view) => {
      // The policy may change its view.
      const [cell, round] = [view.cell.name, view.round];
      const decision = decide(view);
      const log = this.#part?.decisions.get(cell) ?? [];
      if (!deepEqual(log.at(-1)?.[1], decision)) log.push([round, decision]);
      this.#part?.decisions.set(cell, log);
      return decision;
    });
    return { ...scenario, loadedPolicy: { compiled, policy } };
  }
}
