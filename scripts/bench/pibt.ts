/**
 * The central baseline for the policies' throughput: PIBT (Okumura et al.), plain and with routes that avoid other flows
 * (after Chen et al.). The files in pibt/ give the references.
 *
 * One planner sees the whole floor. A cell holds one entity, and all entities step at once, so a whole queue advances in
 * one step. Every flow is endless: a scenario's `count`, `rate`, `initial` and faults are ignored.
 */
import { at } from '@cellflow/base';
import { distance, TOLERANCE } from '@cellflow/geometry';
import { Random } from '@cellflow/random';
import type { Scenario } from '@cellflow/scenario';
import { fairThroughput } from './fair-throughput.ts';
import { guidedCosts, NO_TOLLS, type Tolls } from './pibt/guidance.ts';
import { runFlows } from './pibt/run-flows.ts';

export { fairThroughput };

/** The settings that are tried. The baseline gets the best of them for each scenario, which a policy does not. */
const LOADS = [0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1];
const TOLLS: readonly Tolls[] = [
  { opposed: 8, shared: 1 },
  { opposed: 20, shared: 3 },
];

/**
 * How many seeds the best loads are run with. Near the load at which a floor congests, the result depends on the seed: on
 * room-32-32-4 with 32 flows, one setting gives from 0.23 to 0.75. A single seed would understate the baseline.
 */
const SEEDS = 5;

/** Fair throughputs, in deliveries per round. */
export interface Baselines {
  /** Every color takes its shortest routes. */
  readonly plain: number;
  /** Colors avoid each other's paths. It is never below `plain`, because having no tolls is one of the settings. */
  readonly guided: number;
}

/**
 * How many rounds a step counts as: the time that a policy's entity takes to pass straight through a cell. It lands one
 * radius inside the cell and leaves one radius before the far side, so it travels the distance between two centers less
 * its diameter. That is 6 rounds on squares at the default sizes. If cells differ, the mean distance is used.
 */
export function roundsPerStep({ floor: { cells }, entities: { radius, speed } }: Scenario): number {
  const spans = cells.flatMap(({ center, neighbors }) =>
    neighbors.map(({ id }) => distance(center, at(cells, id).center)),
  );
  if (spans.length === 0) return 1;
  const meanSpan = spans.reduce((sum, span) => sum + span, 0) / spans.length;
  return Math.max(1, Math.ceil((meanSpan - 2 * radius - TOLERANCE) / speed));
}

/** The best fair throughput under these tolls. Every load runs once, and the best and the next higher with more seeds. */
function bestThroughput(scenario: Scenario, tolls: Tolls, rounds: number): number {
  const costs = guidedCosts(scenario, tolls);
  const steps = Math.floor(rounds / roundsPerStep(scenario));
  const measure = (load: number, repeat: number): number =>
    fairThroughput(runFlows(scenario, { costs, load, steps, random: new Random(scenario.seed, repeat) }), rounds);

  const results = LOADS.map((load) => measure(load, 0));
  const best = results.indexOf(Math.max(...results));
  for (const load of LOADS.slice(best, best + 2)) {
    for (let repeat = 1; repeat < SEEDS; repeat++) results.push(measure(load, repeat));
  }
  return Math.max(...results);
}

/** Runs the scenario's flows under PIBT for `rounds` rounds, with each setting. Throws if entities collide or swap. */
export function pibtBaselines(scenario: Scenario, rounds: number): Baselines {
  const plain = bestThroughput(scenario, NO_TOLLS, rounds);
  return { plain, guided: Math.max(plain, ...TOLLS.map((tolls) => bestThroughput(scenario, tolls, rounds))) };
}
