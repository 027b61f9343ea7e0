/**
 * Breadth-first search in layers: first the states that need no fault, then those that need one, and so on. A state is
 * stored once, in its lowest layer, where it has the most faults left. So the first violation that is found has the
 * fewest faults, and among those the fewest steps.
 */
import { assert, at } from '@cellflow/base';
import { Edges } from './edges.ts';
import { type Fault, FAULTS } from './faults.ts';
import { nextStep } from './fixed-order.ts';
import { MAX_ROUNDS_TO_TRANSFER } from './lane.ts';
import type { Model, State } from './model.ts';
import { IntList, StateTable } from './state-table.ts';
import { type Step, stepsFrom } from './steps.ts';
import { Truncated, Violation } from './stops.ts';
import { describeAction } from './trace.ts';

export interface Bounds {
  readonly maxFaults: number;
  readonly faults: readonly Fault[];
  /** Every order is explored until this round is in the journal. From there the grid runs on in one fixed order. */
  readonly lastRound: number;
  readonly maxStates: number;
}

const DEAD_END = 'dead end: the grid does not commit the transfer and heal';
const MAX_STEPS_PER_ROUND = 100;
const NONE = -1;

export class Search {
  transitions = 0;
  /** How many fault steps were taken, by their fault and by each fault that can come before it. */
  readonly faultSteps = new Map<string, number>();
  readonly #model: Model;
  readonly #bounds: Bounds;
  readonly #row: Int32Array;
  readonly #states: StateTable;
  /** For each state, the one that it was first reached from, and the index in `faults` of that step's fault. */
  readonly #parents = new IntList();
  readonly #arrivalFaults = new IntList();
  /** The states after the last round that are known to lead to a complete journal. */
  readonly #finishing: StateTable;
  /** The states of the latest layer, by their number of steps from the initial state. */
  #layer: number[][] = [];
  #layers = 0;
  /** For each state of the latest layer, one bit for each fault that can be the last on the way to it. */
  #latestFaults = new Uint8Array();

  constructor(model: Model, initial: State, bounds: Bounds) {
    assert(bounds.faults.length <= 8, 'a byte has a bit for each kind of fault');
    this.#model = model;
    this.#bounds = bounds;
    // A row holds the journal, the requests, the cells and the coordinators. Each fault can add a coordinator.
    this.#row = new Int32Array(2 + model.cells.length + 1 + bounds.maxFaults);
    this.#states = new StateTable(this.#row.length);
    this.#finishing = new StateTable(this.#row.length);
    this.#add(initial, NONE, NONE, (this.#layer[0] = []));
  }

  get states(): number {
    return this.#states.size;
  }

  /** Explores the states that need one more fault than those explored so far. */
  exploreLayer(): void {
    const isFirst = this.#layers++ === 0;
    const first = isFirst ? 0 : this.states;
    const [previous, layer] = isFirst ? [[], this.#layer] : [this.#layer, []];
    const edges = new Edges();
    const finished: number[] = [];
    const afterFault = this.#bounds.faults.map((): number[] => []);
    for (let depth = 0; depth < previous.length || layer[depth]?.length; depth++) {
      const found: number[] = (layer[depth + 1] = []);
      for (const index of layer[depth] ?? []) {
        const state = this.#state(index);
        if (state.journal.round < this.#bounds.lastRound) {
          for (const step of stepsFrom(this.#model, state)) edges.add(index, this.#follow(index, step, NONE, found));
        } else {
          this.#finish(index, state);
          finished.push(index);
        }
      }
      for (const index of previous[depth] ?? []) this.#injectFaults(index, found, afterFault);
    }
    this.#layer = layer;

    // No state of a lower layer is a dead end.
    const canFinish = new Uint8Array(this.states).fill(1, 0, first);
    for (const index of finished) canFinish[index] = 1;
    edges.spread(canFinish, 'backward');
    const deadEnd = canFinish.indexOf(0);
    if (deadEnd >= 0) throw new Violation(`${DEAD_END} in any order`, this.#trace(deadEnd));

    const latestFaults = (this.#latestFaults = new Uint8Array(this.states));
    for (const [bit, states] of afterFault.entries()) {
      for (const index of states) latestFaults[index] = at(latestFaults, index) | (1 << bit);
    }
    edges.spread(latestFaults, 'forward');
  }

  /** Adds each resulting state to its fault's list in `afterFault`. */
  #injectFaults(index: number, found: number[], afterFault: number[][]): void {
    const { faults, lastRound } = this.#bounds;
    const state = this.#state(index);
    if (state.journal.round >= lastRound) return;
    const earlier = faults.filter((_, bit) => at(this.#latestFaults, index) & (1 << bit));
    for (const [faultIndex, fault] of faults.entries()) {
      const steps = FAULTS[fault](this.#model, state);
      if (steps.length === 0) continue;
      for (const key of earlier.length > 0 ? earlier.map((each) => `${each}, then ${fault}`) : [fault]) {
        this.faultSteps.set(key, (this.faultSteps.get(key) ?? 0) + steps.length);
      }
      for (const step of steps) at(afterFault, faultIndex).push(this.#follow(index, step, faultIndex, found));
    }
  }

  #follow(from: number, step: Step, faultIndex: number, found: number[]): number {
    this.transitions++;
    const { problem } = step.to;
    if (problem !== null) throw new Violation(problem, [...this.#trace(from), this.#describe(step, faultIndex)]);
    return this.#add(step.to, from, faultIndex, found);
  }

  #add(state: State, parent: number, faultIndex: number, found: number[]): number {
    const index = this.#states.add(this.#encode(state));
    if (index < this.#parents.length) return index;
    if (index >= this.#bounds.maxStates) throw new Truncated(`more than ${this.#bounds.maxStates} states`);
    this.#parents.push(parent);
    this.#arrivalFaults.push(faultIndex);
    found.push(index);
    return index;
  }

  /** Runs on in the fixed order until the journal is complete, or until it joins an earlier run that got there. */
  #finish(index: number, start: State): void {
    const known = this.#finishing.size;
    const steps: Step[] = [];
    const stop = (problem: string): Violation =>
      new Violation(problem, [...this.#trace(index), ...steps.map((step) => this.#describe(step, NONE))]);
    for (let state = start; !state.journal.complete && this.#finishing.add(this.#encode(state)) >= known;) {
      const step = nextStep(this.#model, state);
      const isOverdue =
        state.journal.round > start.journal.round + MAX_ROUNDS_TO_TRANSFER ||
        steps.length > MAX_ROUNDS_TO_TRANSFER * MAX_STEPS_PER_ROUND;
      if (!step || isOverdue) throw new Violation(`${DEAD_END} in the fixed order`, this.#trace(index));
      steps.push(step);
      state = step.to;
      if (state.problem !== null) throw stop(state.problem);
    }
  }

  /** The states on the shortest path to the given one, without the initial state. */
  #pathTo(index: number): number[] {
    const path = [];
    for (let each = index; each > 0; each = this.#parents.get(each)) path.push(each);
    return path.reverse();
  }

  /** Steps are not stored, so each is found again among those of its parent. */
  #trace(index: number): string[] {
    return this.#pathTo(index).map((each) => {
      const parent = this.#state(this.#parents.get(each));
      const faultIndex = this.#arrivalFaults.get(each);
      const steps = faultIndex === NONE ? stepsFrom : FAULTS[at(this.#bounds.faults, faultIndex)];
      const row = this.#states.row(each).join();
      const step = steps(this.#model, parent).find(({ to }) => this.#encode(to).join() === row);
      assert(step, 'a state follows from its parent');
      return this.#describe(step, faultIndex);
    });
  }

  #describe({ action }: Step, faultIndex: number): string {
    const fault = this.#bounds.faults[faultIndex];
    return (fault ? `[${fault}] ` : '') + describeAction(this.#model, action);
  }

  #state(index: number): State {
    return this.#model.decode(this.#states.row(index));
  }

  #encode(state: State): Int32Array {
    this.#model.encode(state, this.#row);
    return this.#row;
  }
}
