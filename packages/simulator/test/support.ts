import { hopsTo, UNREACHABLE } from '@cellflow/geometry';
import { actionEvents, feedEvents, NO_EVENTS, RunChecker } from '@cellflow/history';
import { stateAfterEvents } from '@cellflow/protocol';
import { Random } from '@cellflow/random';
import { buildScenario, FaultPlan } from '@cellflow/scenario';
import { referenceTopology, Simulation } from '../src/index.ts';

export const flow = (source, target, more = {}) => ({ sources: [source], targets: [target], ...more });

/** A scenario on a floor drawn as rows of text. Cells are named `x-y`. */
export function scenarioFromMap(rows, colors, more = {}) {
  return buildScenario({ layout: { map: rows.join('\n') }, colors, ...more });
}

/** Runs a simulation with its scenario's faults and schedule, and checks every round. Cells and colors are addressed by name. */
export class CheckedSimulation {
  frame = null;

  constructor(scenario, options?) {
    this.scenario = scenario;
    this.simulation = new Simulation(scenario, options);
    this.runChecker = new RunChecker(scenario);
    this.faults = new FaultPlan(scenario);
    this.names = scenario.floor.cells.map(({ name }) => name);
  }

  get round() {
    return this.simulation.round;
  }

  get summary() {
    return this.runChecker.summary();
  }

  id(name) {
    if (!this.names.includes(name)) throw new Error(`No cell is named ${name}.`);
    return this.names.indexOf(name);
  }

  step(events = {}) {
    const { fail, recover } = this.faults.before(this.round + 1);
    const scheduled = actionEvents(this.runChecker.gridState, events.draining ?? false);
    const demand = feedEvents(this.runChecker.gridState, events.draining ?? false);
    this.record = this.simulation.step({ ...NO_EVENTS, fail, recover, ...demand, ...scheduled, ...events });
    this.frame = this.runChecker.add(this.record);
    return this.frame;
  }

  /** Runs one round with actions, as `cellflow control` takes them. */
  act({ policy, ...cells }) {
    const ids = Object.entries(cells).map(([action, names]) => [action, names.map((name) => this.id(name))]);
    return this.step(actionEvents(this.runChecker.gridState, false, { policy, ...Object.fromEntries(ids) }));
  }

  run(rounds, each = () => {}) {
    for (let count = 0; count < rounds; count++) each(this.step());
    return this;
  }

  until(condition, maxRounds = 3000) {
    for (let count = 0; !condition(); count++) {
      if (count === maxRounds) throw new Error(`The condition is still false after ${maxRounds} rounds: ${condition}`);
      this.step();
    }
    return this;
  }

  drain() {
    const stopCondition = { rounds: this.round, drain: true };
    while (!this.runChecker.gridState.reached(stopCondition)) this.step({ ...NO_EVENTS, draining: true });
    return this.summary;
  }

  variables(name) {
    return this.simulation.inspect(this.id(name)).variables;
  }

  reason(name) {
    return this.simulation.inspect(this.id(name)).reason;
  }

  on(...names) {
    return this.frame?.entities.filter(({ cell }) => names.includes(cell)) ?? [];
  }

  /** The live cells whose variables say that they are on the color's path. */
  path(color) {
    const live = this.names.filter((_, id) => !this.runChecker.gridState.down.has(id));
    return live.filter((name) => this.variables(name).path.includes(color));
  }

  /** The routes and lock groups that the definitions give for the current state. */
  referenceTopology() {
    const { gridState } = this.runChecker;
    return referenceTopology(
      this.scenario,
      gridState.down,
      new Map(gridState.occupied().map((id) => [id, gridState.cargoOf(id).color])),
    );
  }
}

const SIZES = [
  { radius: 0.2, gap: 0.05, speed: 0.1 },
  { radius: 0.2, gap: 0.05, speed: 0.2 },
  { radius: 0.1, gap: 0.01, speed: 0.1 },
  { radius: 0.45, gap: 0, speed: 0.3 },
];

/** A connected floor of squares with random walls, and two to four colors with random sources and targets. */
export function randomScenario(seed, { count = null, side = 6, ...more } = {}) {
  const random = new Random(seed);
  for (;;) {
    const [cols, height] = [random.integer(3, side), random.integer(1, side)];
    const row = () => Array.from({ length: cols }, () => (random.chance(0.2) ? '#' : '.')).join('');
    const rows = Array.from({ length: height }, row);
    const names = rows.flatMap((text, y) => [...text].flatMap((mark, x) => (mark === '.' ? [`${x}-${y}`] : [])));
    if (names.length < 4) continue;

    const someFlow = () => {
      const [a, b, c, d] = names
        .map((name) => [random.fraction(), name])
        .sort(([x], [y]) => x - y)
        .map(([, name]) => name);
      return {
        sources: random.chance(0.25) ? [a, b] : [a],
        targets: random.chance(0.25) ? [c, d] : [c],
        ...(count !== null && { count }),
      };
    };
    const colors = Object.fromEntries(
      ['blue', 'red', 'green', 'gold'].slice(0, random.integer(2, 4)).map((name) => [name, someFlow()]),
    );
    const scenario = scenarioFromMap(rows, colors, {
      entities: random.pick(SIZES),
      batch: random.pick([1, 2, 5]),
      placement: random.pick(['center', 'random']),
      seed,
      ...more,
    });
    if (!hopsTo(scenario.floor, [0]).includes(UNREACHABLE)) return scenario;
  }
}

export const seeds = (count) => Array.from({ length: count }, (_, index) => index + 1);

/** A cell's runtime state just after it was scrambled. */
export const scrambledState = (policy, cell, cargo, round) =>
  stateAfterEvents(policy, cell, { cargo, control: null }, { restart: false, scramble: true, clear: false }, round);
