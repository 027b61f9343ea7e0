import { assert, at } from '@cellflow/base';
import { type CellId, Links } from '@cellflow/geometry';
import {
  type Change,
  countAcceptedItems,
  type Events,
  initialCargo,
  NO_CARGO,
  NO_EVENTS,
  type RoundRecord,
} from '@cellflow/history';
import {
  activityOf,
  advanceState,
  Alarms,
  buildCells,
  type Cell,
  type CellRuntimeState,
  type CellState,
  changedCells,
  type Color,
  explainClosed,
  initialState,
  type Inspection,
  type Layer,
  type LayerMark,
  type NeighborNotes,
  type Notes,
  noteUpdates,
  type Policy,
  type PolicyRevision,
  restoredState,
  stateAfterEvents,
  wakeForActivity,
  wakeForEvents,
  withAcceptedItems,
} from '@cellflow/protocol';
import { type Scenario, startingPolicy } from '@cellflow/scenario';
import { type MessageListener, runInLockstep } from './lockstep.ts';
import { requireRunnablePolicy } from './require-policy.ts';

export interface SimulationOptions {
  /** Steps sleeping cells too. This must not change the results, and exists so that tests can verify that. */
  readonly stepEveryCell?: boolean;
  /** Overrides the policy that the scenario starts under. */
  readonly policy?: Policy;
}

/** A simulation after some round, as plain data. Only the same build of cellflow can restore it, so it is never stored alone. */
export interface SimulationSnapshot {
  readonly round: number;
  readonly policy: PolicyRevision;
  /** By cell. */
  readonly states: readonly CellState[];
  /** Only for the cells that have updates to send. */
  readonly earlierNotes: ReadonlyMap<CellId, readonly Notes[]>;
  /** Only for the cells that are closed, or are sources. */
  readonly settings: ReadonlyMap<CellId, Pick<Cell, 'closed' | 'sources'>>;
  readonly down: ReadonlySet<CellId>;
  readonly awake: ReadonlySet<CellId>;
}

/** Runs all cells of a scenario in one process, with the same protocol code as the live cells. */
export class Simulation {
  #policy: Policy;
  readonly #scenario: Scenario;
  #cells: readonly Cell[];
  readonly #links: Links;
  readonly #runtimeStates: CellRuntimeState[];
  readonly #down: Set<CellId>;
  readonly #stepEveryCell: boolean;
  readonly #alarms: Alarms;
  #awake: Set<CellId>;
  #round = 0;

  /** Starts a scenario at round 0, or copies the current state of another simulation. */
  constructor(from: Scenario | Simulation, options: SimulationOptions = {}) {
    if (from instanceof Simulation) {
      this.#policy = from.#policy;
      this.#scenario = from.#scenario;
      this.#cells = from.#cells;
      this.#links = from.#links;
      this.#runtimeStates = [...from.#runtimeStates];
      this.#down = new Set(from.#down);
      this.#stepEveryCell = from.#stepEveryCell;
      this.#alarms = new Alarms(from.#alarms);
      this.#awake = new Set(from.#awake);
      this.#round = from.#round;
      return;
    }
    const cargo = initialCargo(from);
    this.#policy = options.policy ?? requireRunnablePolicy(startingPolicy(from), from);
    this.#scenario = from;
    this.#cells = buildCells(from);
    this.#links = new Links(from.floor);
    this.#runtimeStates = this.#cells.map((cell) =>
      initialState(this.#policy, cell, cargo.get(cell.id) ?? NO_CARGO, 1),
    );
    this.#down = new Set();
    this.#stepEveryCell = options.stepEveryCell ?? false;
    this.#alarms = new Alarms();
    this.#awake = new Set(this.#cells.keys());
  }

  /**
   * Returns an independent copy. It costs one pointer per cell, because cell states are immutable and can be shared.
   */
  fork(): Simulation {
    return new Simulation(this);
  }

  snapshot(): SimulationSnapshot {
    const { name, revision, hash } = this.#policy;
    const special = this.#cells.filter(({ closed, sources }) => closed || sources.length > 0);
    const updating = [...this.#runtimeStates.entries()].filter(([, { updatesFor }]) => updatesFor.length > 0);
    return {
      round: this.#round,
      policy: { name, revision, hash },
      states: this.#runtimeStates.map(({ state }) => state),
      earlierNotes: new Map(updating.map(([id, { earlierNotes }]) => [id, earlierNotes])),
      settings: new Map(special.map(({ id, closed, sources }) => [id, { closed, sources }])),
      down: new Set(this.#down),
      awake: new Set(this.#awake),
    };
  }

  static restore(scenario: Scenario, snapshot: SimulationSnapshot): Simulation {
    const policy = requireRunnablePolicy(snapshot.policy, scenario);
    const simulation = new Simulation(scenario, { policy });
    simulation.#round = snapshot.round;
    simulation.#awake = new Set(snapshot.awake);
    for (const id of snapshot.down) simulation.#down.add(id);
    simulation.#cells = simulation.#cells.map((cell) => ({ ...cell, ...snapshot.settings.get(cell.id) }));
    simulation.#cells.forEach((cell, id) => {
      const restored = restoredState(policy, cell, at(snapshot.states, id), snapshot.earlierNotes.get(id));
      simulation.#runtimeStates[id] = restored;
      simulation.#alarms.set(id, restored.wakeAt);
    });
    return simulation;
  }

  /** The last round that was run, or 0 before the first. */
  get round(): number {
    return this.#round;
  }

  /** The policy in force. */
  get policy(): Policy {
    return this.#policy;
  }

  /** How many cells the next round will step if it has no events. */
  get awake(): number {
    return this.#awake.size;
  }

  stateOf(id: CellId): CellState {
    return at(this.#runtimeStates, id).state;
  }

  inspect(id: CellId): Inspection {
    const [cell, state] = [at(this.#cells, id), this.stateOf(id)];
    const inspection = this.#policy.inspect(cell, state, (other) => at(this.#cells, other).name);
    return cell.closed ? { ...inspection, reason: explainClosed(state.cargo, inspection.reason) } : inspection;
  }

  /** `layer` must be one of the policy in force. */
  markOf(layer: Layer, id: CellId, color: Color): LayerMark | null {
    return layer.markOf(at(this.#cells, id), this.stateOf(id), color);
  }

  /** Applies the events, runs one round and returns its record. */
  step(events: Events = NO_EVENTS, onMessage?: MessageListener): RoundRecord {
    const round = ++this.#round;
    this.#applyEvents(events);
    wakeForEvents(this.#awake, this.#scenario.floor, events);
    for (const id of this.#alarms.due(round)) this.#awake.add(id);
    const clock = { round, draining: events.draining };
    const ids = this.#stepEveryCell ? this.#cells.keys() : this.#awake;
    const cells: Cell[] = [];
    for (const id of ids) if (!this.#down.has(id)) cells.push(at(this.#cells, id));
    if (onMessage) this.#reportNoteUpdates(cells, events, onMessage);

    const wasAwake = this.#awake;
    this.#awake = new Set();
    const changes: Change[] = [];
    const ended: { id: CellId; after: CellRuntimeState }[] = [];
    runInLockstep(cells, {
      stepNames: Object.keys(this.#policy.steps),
      links: this.#links,
      begin: (cell) => this.#policy.round(cell, this.stateOf(cell.id), this.#neighborNotesOf(cell), clock),
      end: (cell, { state, delivered }) => {
        const before = at(this.#runtimeStates, cell.id);
        const { cargo } = state;
        if (cargo !== before.state.cargo || delivered.length > 0) {
          // `advanceState` lets a cell without a color sleep, which would leave its entities stuck.
          assert(cargo.color !== null || cargo.entities.length === 0, 'a cell that holds entities has a color');
          changes.push({ cell: cell.id, cargo, delivered });
        }
        const after = advanceState(this.#policy, cell, before, state);
        if (this.#stepEveryCell && !wasAwake.has(cell.id)) {
          assert(after.state === before.state && delivered.length === 0, 'a sleeping cell would not have changed');
        }
        ended.push({ id: cell.id, after });
        wakeForActivity(this.#awake, cell.id, activityOf(cell, after));
        this.#alarms.set(cell.id, after.wakeAt);
      },
      onMessage,
    });
    // Only now, because cells begin the round from their neighbors' earlier notes.
    for (const { id, after } of ended) this.#runtimeStates[id] = after;
    return { round, events, changes: changes.sort((a, b) => a.cell - b.cell) };
  }

  #applyEvents(events: Events): void {
    const { fail, recover, scramble, feed = [], policy, close = [], open = [], clear = [] } = events;
    for (const id of new Set(feed.map(({ cell }) => cell))) {
      const cell = at(this.#cells, id);
      const before = cell.sources.map(({ acceptedItems }) => acceptedItems);
      this.#cells = this.#cells.with(id, withAcceptedItems(cell, countAcceptedItems(this.#scenario, id, before, feed)));
    }
    if (close.length + open.length > 0) {
      // Forks share the list, so it is copied.
      const cells = [...this.#cells];
      for (const id of close) cells[id] = { ...at(cells, id), closed: true };
      for (const id of open) cells[id] = { ...at(cells, id), closed: false };
      this.#cells = cells;
    }
    if (policy) this.#policy = requireRunnablePolicy(policy, this.#scenario);
    for (const id of fail) this.#down.add(id);
    for (const id of recover) this.#down.delete(id);

    const changed = changedCells(this.#scenario.floor, events);
    if (changed.length === 0) return;
    const [recovered, scrambled, cleared] = [new Set(recover), new Set(scramble), new Set(clear)];
    for (const id of new Set(changed)) {
      const restart = policy !== undefined || recovered.has(id);
      const cellEvents = { restart, scramble: scrambled.has(id), clear: cleared.has(id) };
      const cell = at(this.#cells, id);
      this.#runtimeStates[id] = stateAfterEvents(this.#policy, cell, this.stateOf(id), cellEvents, this.#round);
    }
  }

  #reportNoteUpdates(cells: readonly Cell[], events: Events, onMessage: MessageListener): void {
    const reset = new Set(changedCells(this.#scenario.floor, events));
    for (const { id: from, neighbors } of cells) {
      const { notes, earlierNotes } = at(this.#runtimeStates, from);
      neighbors.forEach(({ id: to }, port) => {
        const [next, known] = [at(notes, port), reset.has(to) ? null : (earlierNotes[port] ?? null)];
        if (next === known || this.#down.has(to)) return;
        for (const { kind, body } of noteUpdates(next, known)) onMessage({ from, to, kind, body });
      });
    }
  }

  #neighborNotesOf(cell: Cell): NeighborNotes {
    return cell.neighbors.map((_, port) => {
      const id = this.#links.neighborAt(cell.id, port);
      return this.#down.has(id) ? null : at(at(this.#runtimeStates, id).notes, this.#links.portBack(cell.id, port));
    });
  }
}
