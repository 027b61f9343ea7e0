/** Measures one run with endless flows, and the drain after it. */
import { at } from '@cellflow/base';
import { TripTracker } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import { runExperiment } from '../../../packages/simulator/test/experiments.ts';
import { LongestWait } from './longest-wait.ts';
import { sum } from './statistics.ts';

export interface RunSettings {
  readonly rounds: number;
  /** How many busy cells crash. They do not restart. */
  readonly crashes: number;
  /** Zero for no drain. */
  readonly maxDrainRounds: number;
}

export interface FullLoadRun {
  /** The deliveries before the drain. */
  readonly deliveredByColor: readonly number[];
  /** The CPU time of the simulation's steps before the drain, divided by the deliveries. NaN if there were none. */
  readonly cpuPerDeliveryUs: number;
  /** Includes the drain. */
  readonly longestWait: number;
  readonly drainRounds: number;
  /** How many entities with a live route were on the floor at the end. */
  readonly left: number;
}

export function runAtFullLoad(scenario: Scenario, { rounds, crashes, maxDrainRounds }: RunSettings): FullLoadRun {
  const [tripTracker, longestWait] = [new TripTracker(scenario), new LongestWait()];
  const deliveredByColor = scenario.colors.map(() => 0);
  let cpuUs = 0;
  // Otherwise this run would be charged for collecting the garbage of the one before.
  globalThis.gc?.();
  const { gridState } = runExperiment(
    { scenario, rounds, crashes, restarts: false },
    {
      unchecked: true,
      maxDrainRounds,
      // Long enough for a distance to count up to its maximum, and for an entity to cross the floor after that.
      stallTimeoutRounds: scenario.floor.cells.length + 5000,
      step: (simulation, events) => {
        if (events.draining) return simulation.step(events);
        const before = process.cpuUsage();
        const record = simulation.step(events);
        const { user, system } = process.cpuUsage(before);
        cpuUs += user + system;
        for (const { color } of tripTracker.add(record)) deliveredByColor[color] = at(deliveredByColor, color) + 1;
        return record;
      },
      afterRound: (_, state) => longestWait.observe(state),
    },
  );
  const routed = gridState.occupants().filter(({ cell }) => gridState.hasRoute(cell));
  const delivered = sum(deliveredByColor);
  return {
    deliveredByColor,
    cpuPerDeliveryUs: delivered === 0 ? NaN : cpuUs / delivered,
    longestWait: longestWait.rounds,
    drainRounds: gridState.round - rounds,
    left: sum(routed.map(({ entities }) => entities.length)),
  };
}
