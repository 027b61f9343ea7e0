import { type CompactedSegment, isCompacted, type RoundRecord, type Run, SegmentCompactor } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import { Simulation } from './simulation.ts';

/** A stored run is not what the protocol computes from its events. Trying again cannot cure that. */
export class ReplayError extends Error {
  override readonly name = 'ReplayError';
}

/** Brings dropped records back by replaying a run from round 0. Give it every epitome, in order. */
export class Restorer {
  readonly #simulation: Simulation;

  constructor(scenario: Scenario) {
    this.#simulation = new Simulation(scenario);
  }

  restore({ through, events, digest }: CompactedSegment): RoundRecord[] {
    const first = this.#simulation.round + 1;
    const eventsIn = new Map(events);
    const compactor = new SegmentCompactor();
    const records = [];
    for (let round = first; round <= through; round++) records.push(this.#simulation.step(eventsIn.get(round)));
    for (const record of records) compactor.add(record);
    if (compactor.segment()?.digest === digest) return records;
    throw new ReplayError(`The replay of rounds ${first} to ${through} differs from what the grid recorded of them.`);
  }
}

/** Every record of a run from round 1, whether stored or dropped. */
export async function* recordsOf(run: Run): AsyncGenerator<RoundRecord> {
  let restorer: Restorer | undefined;
  for await (const stored of run.stored()) {
    if (isCompacted(stored)) yield* (restorer ??= new Restorer(run.scenario)).restore(stored);
    else yield stored;
  }
}
