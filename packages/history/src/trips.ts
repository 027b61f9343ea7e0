/** What a summary says about the trips of one color. Times are in rounds. docs/trips.md defines each figure. */
export interface Trips {
  /** Rounded to two decimal places. `mean`, `p95` and `max` are null until an entity has been delivered. */
  readonly mean: number | null;
  readonly p95: number | null;
  readonly max: number | null;
  /** The most rounds that one entity spent on one cell, including the entities that are still on the floor. */
  readonly longestWait: number;
  /** How many entities are due and not yet placed. Null if the color has neither a `rate` nor a `count`. */
  readonly backlog: number | null;
}

/** The mean of `count` trips that took `totalRounds` together, rounded as `Trips` has it. */
export function meanTrip(totalRounds: number, count: number): number | null {
  return count === 0 ? null : Math.round((100 * totalRounds) / count) / 100;
}

/**
 * The trips of all colors together: the mean over all deliveries, the total backlog, and the highest of each other
 * figure. So `p95` is that of the slowest color. A figure is null only if it is null for every color.
 */
export function combinedTrips(summary: {
  readonly trips: Readonly<Record<string, Trips>>;
  readonly delivered: Readonly<Record<string, number>>;
}): Trips {
  const byColor = Object.entries(summary.trips);
  const combine = (key: keyof Trips, reducer: (a: number, b: number) => number): number | null => {
    const values = byColor.flatMap(([, trips]) => trips[key] ?? []);
    return values.length === 0 ? null : values.reduce((a, b) => reducer(a, b));
  };
  let [totalRounds, count] = [0, 0];
  for (const [color, { mean }] of byColor) {
    const delivered = summary.delivered[color] ?? 0;
    totalRounds += (mean ?? 0) * delivered;
    count += delivered;
  }
  return {
    mean: meanTrip(totalRounds, count),
    p95: combine('p95', Math.max),
    max: combine('max', Math.max),
    longestWait: combine('longestWait', Math.max) ?? 0,
    backlog: combine('backlog', (a, b) => a + b),
  };
}
