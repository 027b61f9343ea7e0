import { Chronicle, type Goal, isDraining, NO_EVENTS, type RoundRecord, type Summary } from '@cellflow/history';
import { FaultPlan, type Scenario } from '@cellflow/scenario';
import { Simulation, type SimulationOptions } from './simulation.ts';

/** Runs the chronicle's scenario under its own faults until the goal is reached. Each record is added, then yielded. */
export function* simulatedRounds(
  chronicle: Chronicle,
  goal: Goal,
  options?: SimulationOptions,
): Generator<RoundRecord> {
  const { ledger } = chronicle;
  const simulation = new Simulation(ledger.scenario, options);
  const faults = new FaultPlan(ledger.scenario);
  while (!ledger.reached(goal)) {
    const round = ledger.round + 1;
    const draining = isDraining(goal, round);
    const { fail, recover } = draining ? NO_EVENTS : faults.before(round);
    const record = simulation.step({ fail, recover, scramble: [], draining });
    chronicle.add(record);
    yield record;
  }
}

export function simulate(scenario: Scenario, goal: Goal, options?: SimulationOptions): Summary {
  const chronicle = new Chronicle(scenario);
  const rounds = simulatedRounds(chronicle, goal, options);
  while (!rounds.next().done);
  return chronicle.summary();
}
