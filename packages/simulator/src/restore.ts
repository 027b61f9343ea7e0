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

  restore(segment: CompactedSegment): RoundRecord[] {
    const steps = this.restoreInSteps(segment);
    for (let step = steps.next(); ; step = steps.next()) if (step.done) return step.value;
  }

  /** Yields after each round, so that the caller can pause. The records are returned only once their digest is verified. */
  *restoreInSteps({ through, events, digest }: CompactedSegment): Generator<void, RoundRecord[]> {
    const first = this.#simulation.round + 1;
    const eventsIn = new Map(events);
    const compactor = new SegmentCompactor();
    const records = [];
    for (let round = first; round <= through; round++) {
      records.push(this.#simulation.step(eventsIn.get(round)));
      yield;
    }
    for (const record of records) compactor.add(record);
    if (compactor.segment()?.digest === digest) return records;
    throw new ReplayError(
      `The replay of rounds ${first} to ${through} differs from what the grid recorded of them. A compacted segment may have been deleted or changed. \`cellflow frames\` prints the ${first - 1} rounds before.`,
    );
  }
}

/** Yields every record of a run from round 1, reconstructing those of compacted rounds. It awaits `pause` after each of these. */
export async function* recordsOf(run: Run, pause?: () => Promise<void> | undefined): AsyncGenerator<RoundRecord> {
  let restorer: Restorer | undefined;
  for await (const stored of run.stored()) {
    if (isCompacted(stored)) {
      restorer ??= new Restorer(run.scenario);
      const steps = restorer.restoreInSteps(stored);
      let step = steps.next();
      for (; !step.done; step = steps.next()) await pause?.();
      yield* step.value;
    } else {
      yield stored;
    }
  }
}
