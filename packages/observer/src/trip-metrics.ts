import { at } from '@cellflow/base';
import { type RoundRecord, TripTracker } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import { exponentialBuckets, Histogram, Registry } from 'prom-client';

/**
 * The Prometheus histogram of a run's trips. The observer keeps it, because it reads a run from round 1. A coordinator
 * starts from a checkpoint, which does not say when the trips of the entities on the floor began.
 */
export class TripMetrics {
  readonly #registry = new Registry();
  readonly #tripRounds = new Histogram({
    name: 'cellflow_trip_rounds',
    help: 'Rounds from when an entity was due, accepted or else placed, to its delivery.',
    labelNames: ['color'],
    buckets: exponentialBuckets(4, 2, 15),
    registers: [this.#registry],
  });
  readonly #colors: Scenario['colors'];
  readonly #tracker: TripTracker;

  constructor(scenario: Scenario) {
    this.#colors = scenario.colors;
    this.#tracker = new TripTracker(scenario);
    // Create each color's series at 0, so that Prometheus can compute its rate from the start.
    for (const { name } of scenario.colors) this.#tripRounds.zero({ color: name });
  }

  add(record: RoundRecord): void {
    for (const { color, rounds } of this.#tracker.add(record))
      this.#tripRounds.observe({ color: at(this.#colors, color).name }, rounds);
  }

  text(): Promise<string> {
    return this.#registry.metrics();
  }
}
