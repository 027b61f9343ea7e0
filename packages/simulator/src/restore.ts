import { type CompactedSegment, isCompacted, type RoundRecord, type Run, SegmentCompactor } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import { Simulation } from './simulation.ts';

/** A stored run differs from what the protocol computes from its events. The error is permanent: do not retry. */
export class ReplayError extends Error {
  override readonly name = 'ReplayError';
}

/**
 * Reconstructs the records of compacted rounds by replaying the run from round 0. The caller must pass every compacted
 * segment, in order.
 */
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
    throw new ReplayError(
      `The replay of rounds ${first} to ${through} differs from what the grid recorded of them. A compacted segment may have been deleted or changed. \`cellflow frames\` prints the ${first - 1} rounds before.`,
    );
  }
}

/** Yields every record of a run from round 1, reconstructing those of compacted rounds. */
export async function* recordsOf(run: Run): AsyncGenerator<RoundRecord> {
  let restorer: Restorer | undefined;
  for await (const stored of run.stored()) {
    if (isCompacted(stored)) {
      restorer ??= new Restorer(run.scenario);
      yield* restorer.restore(stored);
    } else {
      yield stored;
    }
  }
}
