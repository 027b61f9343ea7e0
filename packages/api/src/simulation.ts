import type { CellId } from '@cellflow/geometry';
import { RunChecker } from '@cellflow/history';
import { FaultPlan, findCell } from '@cellflow/scenario';
import * as inner from '@cellflow/simulator';
import { stopConditionOf, unwrapScenario, wholeNumber, withPublicErrors } from './boundary.ts';
import { DeliveryLog } from './delivery-log.ts';
import { InputError } from './errors.ts';
import type { FeedResult, RunOptions, Scenario, Simulation, Summary } from './types.ts';
import { validateFeed } from './validate-feed.ts';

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
  const deliveryLog = new DeliveryLog();
  let feedResults: readonly FeedResult[] = [];
  const idOf = (name: string): CellId => withPublicErrors(() => findCell(innerScenario, name));
  const sortedUnique = (cells: readonly CellId[]): CellId[] => [...new Set(cells)].sort((a, b) => a - b);

  return {
    get round() {
      return simulation.round;
    },
    get feedResults() {
      return feedResults;
    },
    step({ fail = [], recover = [], scramble = [], feed = [] } = {}) {
      const requested = { fail: fail.map(idOf), recover: recover.map(idOf), scramble: scramble.map(idOf) };
      if (requested.fail.some((cell) => requested.recover.includes(cell)))
        throw new InputError('A cell cannot both fail and recover in one round.');
      const { accepted, results } = validateFeed(runChecker.gridState, feed);
      const planned = plan.before(simulation.round + 1);
      const { down } = runChecker.gridState;
      const failing = sortedUnique([...requested.fail, ...planned.fail]).filter((cell) => !down.has(cell));
      const recovering = sortedUnique([...requested.recover, ...planned.recover]).filter((cell) => down.has(cell));
      const scrambled = sortedUnique(requested.scramble).filter((cell) => !down.has(cell) && !failing.includes(cell));
      const events = { fail: failing, recover: recovering, scramble: scrambled, draining: false };
      const frame = runChecker.add(simulation.step(accepted.length > 0 ? { ...events, feed: accepted } : events));
      feedResults = results;
      deliveryLog.add(runChecker.gridState.items.latestDeliveries);
      return frame;
    },
    deliveries: ({ after = 0 } = {}) => deliveryLog.after(wholeNumber('after', after, 0)),
    inspect(cell) {
      const { variables, reason } = simulation.inspect(idOf(cell));
      return { variables, reason };
    },
    summary: () => runChecker.summary(),
  };
}
