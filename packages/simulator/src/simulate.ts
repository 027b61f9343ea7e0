import {
  actionEvents,
  isDraining,
  NO_EVENTS,
  type RoundRecord,
  RunChecker,
  type StopCondition,
  type Summary,
} from '@cellflow/history';
import { FaultPlan, type Scenario } from '@cellflow/scenario';
import { Simulation, type SimulationOptions } from './simulation.ts';

/**
 * Simulates the run checker's scenario, including its faults and its schedule, until the stop condition is reached. Each record is added
 * to the run checker before it is yielded.
 */
export function* simulatedRounds(
  runChecker: RunChecker,
  stopCondition: StopCondition,
  options?: SimulationOptions,
): Generator<RoundRecord> {
  const { gridState } = runChecker;
  const simulation = new Simulation(gridState.scenario, options);
  const faults = new FaultPlan(gridState.scenario);
  while (!gridState.reached(stopCondition)) {
    const round = gridState.round + 1;
    const draining = isDraining(stopCondition, round);
    const { fail, recover } = draining ? NO_EVENTS : faults.before(round);
    const record = simulation.step({ fail, recover, scramble: [], draining, ...actionEvents(gridState, draining) });
    runChecker.add(record);
    yield record;
  }
}

export function simulate(scenario: Scenario, stopCondition: StopCondition, options?: SimulationOptions): Summary {
  const runChecker = new RunChecker(scenario);
  const rounds = simulatedRounds(runChecker, stopCondition, options);
  while (!rounds.next().done);
  return runChecker.summary();
}
