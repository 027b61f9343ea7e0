import type { CellId } from '@cellflow/geometry';
import { RunChecker } from '@cellflow/history';
import { FaultPlan, findCell } from '@cellflow/scenario';
import * as inner from '@cellflow/simulator';
import { guarded, stopConditionOf, unwrap } from './boundary.ts';
import { InputError } from './errors.ts';
import type { RunOptions, Scenario, Simulation, Summary } from './types.ts';

/** Runs a scenario to its end in this process; 2,500 rounds by default. */
export function simulate(scenario: Scenario, options: RunOptions = {}): Summary {
  return inner.simulate(unwrap(scenario), stopConditionOf({ ...options, rounds: options.rounds ?? 2500 }));
}

/** A run in this process, to step one round at a time. */
export function createSimulation(scenario: Scenario): Simulation {
  const whole = unwrap(scenario);
  const simulation = new inner.Simulation(whole);
  const runChecker = new RunChecker(whole);
  const plan = new FaultPlan(whole);
  const idOf = (name: string): CellId => guarded(() => findCell(whole, name));
  const rising = (cells: readonly CellId[]): CellId[] => [...new Set(cells)].sort((a, b) => a - b);

  return {
    get round() {
      return simulation.round;
    },
    step({ fail = [], recover = [], scramble = [] } = {}) {
      const asked = { fail: fail.map(idOf), recover: recover.map(idOf), scramble: scramble.map(idOf) };
      if (asked.fail.some((cell) => asked.recover.includes(cell)))
        throw new InputError('A cell cannot both fail and recover in one round.');
      const planned = plan.before(simulation.round + 1);
      const { down } = runChecker.gridState;
      const failing = rising([...asked.fail, ...planned.fail]).filter((cell) => !down.has(cell));
      const recovering = rising([...asked.recover, ...planned.recover]).filter((cell) => down.has(cell));
      const scrambled = rising(asked.scramble).filter((cell) => !down.has(cell) && !failing.includes(cell));
      return runChecker.add(
        simulation.step({ fail: failing, recover: recovering, scramble: scrambled, draining: false }),
      );
    },
    inspect(cell) {
      const { variables, reason } = simulation.inspect(idOf(cell));
      return { variables, reason };
    },
    summary: () => runChecker.summary(),
  };
}
