import type { CellId } from '@cellflow/geometry';
import { RunChecker } from '@cellflow/history';
import { FaultPlan, findCell } from '@cellflow/scenario';
import * as inner from '@cellflow/simulator';
import { stopConditionOf, unwrapScenario, withPublicErrors } from './boundary.ts';
import { InputError } from './errors.ts';
import type { RunOptions, Scenario, Simulation, Summary } from './types.ts';

/** Simulates a scenario in this process and returns its summary. The default length is 2,500 rounds. */
export function simulate(scenario: Scenario, options: RunOptions = {}): Summary {
  return inner.simulate(unwrapScenario(scenario), stopConditionOf({ ...options, rounds: options.rounds ?? 2500 }));
}

/** Creates a simulation in this process that the caller advances one round at a time. */
export function createSimulation(scenario: Scenario): Simulation {
  const innerScenario = unwrapScenario(scenario);
  const simulation = new inner.Simulation(innerScenario);
  const runChecker = new RunChecker(innerScenario);
  const plan = new FaultPlan(innerScenario);
  const idOf = (name: string): CellId => withPublicErrors(() => findCell(innerScenario, name));
  const sortedUnique = (cells: readonly CellId[]): CellId[] => [...new Set(cells)].sort((a, b) => a - b);

  return {
    get round() {
      return simulation.round;
    },
    step({ fail = [], recover = [], scramble = [] } = {}) {
      const requested = { fail: fail.map(idOf), recover: recover.map(idOf), scramble: scramble.map(idOf) };
      if (requested.fail.some((cell) => requested.recover.includes(cell)))
        throw new InputError('A cell cannot both fail and recover in one round.');
      const planned = plan.before(simulation.round + 1);
      const { down } = runChecker.gridState;
      const failing = sortedUnique([...requested.fail, ...planned.fail]).filter((cell) => !down.has(cell));
      const recovering = sortedUnique([...requested.recover, ...planned.recover]).filter((cell) => down.has(cell));
      const scrambled = sortedUnique(requested.scramble).filter((cell) => !down.has(cell) && !failing.includes(cell));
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
