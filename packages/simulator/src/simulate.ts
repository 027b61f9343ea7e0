import {
  actionEvents,
  type Events,
  feedEvents,
  type GridState,
  isDraining,
  NO_EVENTS,
  type RoundRecord,
  RunChecker,
  type StopCondition,
  type Summary,
} from '@cellflow/history';
import { FaultPlan, type Scenario } from '@cellflow/scenario';
import type { MessageListener } from './lockstep.ts';
import { Simulation, type SimulationOptions } from './simulation.ts';

/** The events that a scenario plans for the round after the state's. `faults` must be the plan of that scenario. */
export function plannedEvents(
  state: Pick<GridState, 'scenario' | 'round' | 'closed' | 'latestPlacingRound'>,
  faults: FaultPlan,
  draining = false,
): Events {
  const { fail, recover } = draining ? NO_EVENTS : faults.before(state.round + 1);
  return { fail, recover, scramble: [], draining, ...feedEvents(state, draining), ...actionEvents(state, draining) };
}

/**
 * Simulates the run checker's scenario, including its faults and its schedule, until the stop condition is reached. Each record is added
 * to the run checker before it is yielded.
 */
export function* simulatedRounds(
  runChecker: RunChecker,
  stopCondition: StopCondition,
  options?: SimulationOptions & { readonly onMessage?: MessageListener },
): Generator<RoundRecord> {
  const { gridState } = runChecker;
  const simulation = new Simulation(gridState.scenario, options);
  const faults = new FaultPlan(gridState.scenario);
  while (!gridState.reached(stopCondition)) {
    const events = plannedEvents(gridState, faults, isDraining(stopCondition, gridState.round + 1));
    const record = simulation.step(events, options?.onMessage);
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
