import { namedProblems } from '@cellflow/client';
import { diagnoseTraffic } from '@cellflow/diagnosis';
import { type CellId, sortedUnique } from '@cellflow/geometry';
import { actionEvents, type Events, feedEvents, OUTCOMES, type RoundRecord, RunChecker } from '@cellflow/history';
import { FaultPlan, findCell, formatList, policyNamesOf } from '@cellflow/scenario';
import * as inner from '@cellflow/simulator';
import { rethrowAsPublic, stopConditionOf, unwrapScenario, wholeNumber, withPublicErrors } from './boundary.ts';
import { DeliveryLog } from './delivery-log.ts';
import { InputError } from './errors.ts';
import type { FeedResult, RunOptions, Scenario, Simulation, Summary } from './types.ts';
import { validateFeed } from './validate-feed.ts';

/** Simulates a scenario in this process and returns its summary. The default length is 2,500 rounds. */
export function simulate(scenario: Scenario, options: RunOptions = {}): Summary {
  const innerScenario = unwrapScenario(scenario);
  const stopCondition = stopConditionOf({ ...options, rounds: options.rounds ?? 2500 });
  return withPublicErrors(() => inner.simulate(innerScenario, stopCondition));
}

/** Creates a simulation in this process that the caller advances one round at a time. */
export function createSimulation(scenario: Scenario): Simulation {
  const innerScenario = unwrapScenario(scenario);
  const simulation = new inner.Simulation(innerScenario);
  const runChecker = new RunChecker(innerScenario);
  const plan = new FaultPlan(innerScenario);
  const logs = { deliveries: new DeliveryLog(), removals: new DeliveryLog() };
  const policyNames = policyNamesOf(innerScenario);
  /** A policy's mistake leaves a round half done, so the simulation cannot go on. */
  let failure: { readonly error: unknown } | null = null;
  let feedResults: readonly FeedResult[] = [];
  const idOf = (name: string): CellId => withPublicErrors(() => findCell(innerScenario, name));
  const idsOf = (names: readonly string[]): CellId[] => {
    if (!Array.isArray(names)) throw new InputError("Give cells as a list, such as ['1-0'].");
    return names.map(idOf);
  };
  const runRound = (events: Events): RoundRecord => {
    try {
      return simulation.step(events);
    } catch (error) {
      failure = { error };
      return rethrowAsPublic(error);
    }
  };

  return {
    get round() {
      return runChecker.gridState.round;
    },
    get feedResults() {
      return feedResults;
    },
    step({ fail = [], recover = [], scramble = [], feed = [], policy, close = [], open = [], clear = [] } = {}) {
      if (failure) rethrowAsPublic(failure.error);
      const requested = { fail: idsOf(fail), recover: idsOf(recover), scramble: idsOf(scramble) };
      if (requested.fail.some((cell) => requested.recover.includes(cell)))
        throw new InputError('A cell cannot both fail and recover in one round.');
      const actions = { policy, close: idsOf(close), open: idsOf(open), clear: idsOf(clear) };
      if (actions.close.some((cell) => actions.open.includes(cell)))
        throw new InputError('A cell cannot both close and open in one round.');
      if (policy !== undefined && !policyNames.includes(policy))
        throw new InputError(`policy must be ${formatList(policyNames, 'or')}.`);
      const { accepted, results } = validateFeed(runChecker.gridState, feed);
      const planned = plan.before(simulation.round + 1);
      const { down } = runChecker.gridState;
      const failing = sortedUnique([...requested.fail, ...planned.fail]).filter((cell) => !down.has(cell));
      const recovering = sortedUnique([...requested.recover, ...planned.recover]).filter((cell) => down.has(cell));
      const scrambled = sortedUnique(requested.scramble).filter((cell) => !down.has(cell) && !failing.includes(cell));
      const events = {
        fail: failing,
        recover: recovering,
        scramble: scrambled,
        draining: false,
        ...actionEvents(runChecker.gridState, false, actions),
      };
      const frame = runChecker.add(runRound({ ...events, ...feedEvents(runChecker.gridState, false, accepted) }));
      feedResults = results;
      for (const outcome of OUTCOMES) logs[outcome].add(runChecker.gridState.items.latest(outcome));
      return frame;
    },
    deliveries: ({ after = 0 } = {}) => logs.deliveries.after(wholeNumber('after', after, 0)),
    removals: ({ after = 0 } = {}) => logs.removals.after(wholeNumber('after', after, 0)),
    problems: () => namedProblems(diagnoseTraffic(runChecker.gridState), innerScenario),
    inspect(cell) {
      const { variables, reason } = simulation.inspect(idOf(cell));
      return { variables, reason };
    },
    summary: () => runChecker.summary(),
  };
}
