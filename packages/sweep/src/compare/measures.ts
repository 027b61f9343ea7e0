/** What `compare` reports of each policy. docs/compare.md defines each measure. */
import { combinedTrips } from '@cellflow/history';
import type { DetailedRun } from '../measure.ts';
import { deliveredIn } from '../results.ts';

interface ComparedMeasure {
  readonly title: string;
  /** How many decimal places a table for people shows. */
  readonly decimals: number;
  /** Null if the run has no value. */
  readonly of: (run: DetailedRun) => number | null;
}

export const COMPARED_MEASURES = {
  throughput: {
    title: 'throughput (entities a round)',
    decimals: 3,
    of: ({ summary }) => deliveredIn(summary) / summary.rounds,
  },
  fairness: { title: 'fairness (1 is even)', decimals: 2, of: ({ fairness }) => fairness },
  meanTrip: { title: 'mean trip (rounds)', decimals: 1, of: ({ summary }) => combinedTrips(summary).mean },
  p95Trip: { title: 'p95 trip (rounds)', decimals: 0, of: ({ summary }) => combinedTrips(summary).p95 },
  longestWait: { title: 'longest wait (rounds)', decimals: 0, of: ({ summary }) => combinedTrips(summary).longestWait },
  jams: { title: 'jams', decimals: 2, of: ({ jams }) => jams },
  recovery: { title: 'time to recover (rounds)', decimals: 0, of: ({ recovery }) => recovery.meanRounds },
  unrecovered: {
    title: 'faults not recovered from',
    decimals: 2,
    of: ({ recovery }) => (recovery.meanRounds === null ? null : recovery.unfinished),
  },
  messagesPerRound: {
    title: 'messages a round',
    decimals: 1,
    of: ({ messages, summary }) => messages / summary.rounds,
  },
  messagesPerDelivery: {
    title: 'messages a delivery',
    decimals: 1,
    of: ({ messages, summary }) => (deliveredIn(summary) > 0 ? messages / deliveredIn(summary) : null),
  },
} as const satisfies Record<string, ComparedMeasure>;

export type ComparedMeasureName = keyof typeof COMPARED_MEASURES;
export const COMPARED_MEASURE_NAMES = Object.keys(COMPARED_MEASURES) as ComparedMeasureName[];
