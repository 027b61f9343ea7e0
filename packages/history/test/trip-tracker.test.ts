import { buildCells } from '@cellflow/protocol';
import { buildScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { hasEntityDue } from '../../protocol/src/source.ts';
import { type Change, combinedTrips, type Events, NO_EVENTS, type Trips, TripTracker } from '../src/index.ts';
import { TripHistogram } from '../src/trip-histogram.ts';

const TARGET = 3;

/** A tracker for one row of four cells with a source on cell 0, and a way to give it made-up rounds. */
function lane(supply: object, more: object = {}) {
  const colors = { blue: { sources: [[0, 0]], targets: [[TARGET, 0]], ...supply } };
  const scenario = buildScenario({ layout: { map: '....' }, colors, ...more });
  const tracker = new TripTracker(scenario);
  let latest = 0;
  return {
    tracker,
    cell: buildCells(scenario)[0],
    trips: (): Trips => tracker.summary().blue,
    /** Runs up to `round`, which has the changes and events. The rounds before it share only its `draining`. */
    at(round: number, changes: Change[] = [], events: Partial<Events> = {}): number[] {
      const { draining = false } = events;
      while (++latest < round) tracker.add({ round: latest, events: { ...NO_EVENTS, draining }, changes: [] });
      return tracker.add({ round, events: { ...NO_EVENTS, ...events }, changes }).map(({ rounds }) => rounds);
    },
  };
}

function on(cell: number, ...ids: string[]): Change {
  const entities = ids.map((id) => ({ id, x: 0, y: 0 }));
  return { cell, cargo: { color: ids.length > 0 ? 0 : null, entities, placed: [] }, delivered: [] };
}

const delivery = (from: number, ...delivered: string[]): Change[] => [on(from), { ...on(TARGET), delivered }];
const feed = (...ids: string[]) => ({ feed: ids.map((id) => ({ id, color: 0, cell: 0, payload: '' })) });

test('without a rate a trip begins at placement, and a wait counts while it lasts', () => {
  const { at, trips } = lane({});
  expect(trips()).toEqual({ mean: null, p95: null, max: null, longestWait: 0, backlog: null });
  at(5, [on(0, 'a')]);
  at(8, [on(0), on(1, 'a')]);
  // Moving within a cell does not end a wait.
  at(12, [on(1, 'a')]);
  at(2008);
  expect(trips()).toEqual({ mean: null, p95: null, max: null, longestWait: 2000, backlog: null });
  expect(at(2010, delivery(1, 'a'))).toEqual([2005]);
  at(9000);
  expect(trips()).toEqual({ mean: 2005, p95: 2005, max: 2005, longestWait: 2002, backlog: null });
});

test('an initial entity starts at round 0, and may move to a cell with a lower id', () => {
  const { at, trips } = lane({ count: 0 }, { initial: [{ color: 'blue', cell: [2, 0] }] });
  at(7, [on(1, 'blue.initial.1'), on(2)]);
  expect(at(10, delivery(1, 'blue.initial.1'))).toEqual([10]);
  expect(trips()).toMatchObject({ longestWait: 7, backlog: 0 });
});

test('with a rate a trip begins when the entity was due, and a count ends the backlog', () => {
  const { at, trips, tracker } = lane({ rate: 0.1, count: 5 });
  at(35);
  expect(tracker.sources()).toEqual([{ color: 0, cell: 0, backlog: 3, blockedRounds: 25 }]);
  at(36, [on(0, 'a')]);
  at(37, [on(0, 'a', 'b')]);
  expect(at(45, delivery(0, 'a', 'b'))).toEqual([35, 25]);
  at(1000);
  expect(trips()).toEqual({ mean: 30, p95: 35, max: 35, longestWait: 9, backlog: 3 });
});

test('with a count and no rate, the backlog is what remains, and a trip begins at placement', () => {
  const { at, trips } = lane({ count: 4 });
  at(20, [on(0, 'a')]);
  expect([at(26, delivery(0, 'a')), trips().backlog]).toEqual([[6], 3]);
});

test('the backlogs of several sources add up, and each source has its own due rounds', () => {
  const { at, trips } = lane({ rate: 0.1, sources: ['0-0', '1-0'] });
  at(30, [on(0, 'a'), on(1, 'b')]);
  expect([at(32, [on(0), ...delivery(1, 'a', 'b')]), trips().backlog]).toEqual([[22, 22], 4]);
});

test('external items start when accepted, go first, and do not use up the rate', () => {
  const { at, trips } = lane({ rate: 0.1 });
  at(12, [], feed('p'));
  at(14, [], feed('q'));
  expect(trips().backlog).toBe(3);
  at(15, [on(0, 'a')]);
  at(16, [on(0, 'a', 'b')]);
  at(17, [on(0, 'a', 'b', 'c')]);
  expect([at(19, delivery(0, 'a', 'b', 'c')), trips().backlog]).toEqual([[7, 5, 9], 0]);
});

test('nothing becomes due in a drain, and what it held back is due when the run goes on', () => {
  const { at, trips, tracker } = lane({ rate: 0.1 });
  at(15);
  at(50, [], { draining: true });
  expect(tracker.sources()).toMatchObject([{ backlog: 1, blockedRounds: 5 }]);
  at(51, [on(0, 'a')]);
  expect(trips().backlog).toBe(4);
  at(52, [on(0, 'a', 'b')]);
  expect(at(60, delivery(0, 'a', 'b'))).toEqual([50, 9]);
});

test.each(
  [0.02, 0.07, 0.1, 0.29, 1 / 3, 0.57, 1, 2.3].flatMap((rate) => [
    [rate, 'even'],
    [rate, 'poisson'],
  ]),
)('at rate %d, %s arrivals are due as the protocol says', (rate, arrivals) => {
  const { at, trips, cell } = lane({ rate, arrivals }, { seed: 5 });
  const dueRounds: number[] = [];
  for (let round = 1; round <= 700; round++) {
    while (hasEntityDue(cell, { placed: [dueRounds.length] }, 0, { round, draining: false })) dueRounds.push(round);
    at(round);
    expect(trips().backlog).toBe(dueRounds.length);
  }
  const ids = dueRounds.map((_, index) => String(index));
  at(701, [on(0, ...ids)]);
  expect(at(702, delivery(0, ...ids))).toEqual(dueRounds.map((round) => 702 - round));
});

test('an entity that leaves the floor undelivered stops waiting, and an unknown delivery is no trip', () => {
  const { at, trips } = lane({});
  at(1, [on(0, 'a')]);
  at(4, [on(0)]);
  expect(at(100, delivery(0, 'a', 'unknown'))).toEqual([]);
  expect(trips()).toMatchObject({ mean: null, longestWait: 3 });
});

test('a round that is out of order is refused', () => {
  expect(() => lane({}).tracker.add({ round: 2, events: NO_EVENTS, changes: [] })).toThrow(/cannot follow round 0/);
});

test('p95 is exact up to 4,096 rounds, and less than 0.05% too high beyond', () => {
  const summaryOf = (count: number) => {
    const histogram = new TripHistogram();
    for (let rounds = count; rounds > 0; rounds--) histogram.add(rounds);
    return histogram.summary();
  };
  expect(summaryOf(20)).toEqual({ mean: 10.5, p95: 19, max: 20 });
  expect(summaryOf(4310).p95).toBe(4095);
  // The exact p95 is 950,000, and its bucket is 256 rounds wide.
  expect(summaryOf(1_000_000)).toEqual({ mean: 500_000.5, p95: 950_016, max: 1_000_000 });

  const single = new TripHistogram();
  single.add(100_001);
  expect(single.summary().p95).toBe(100_001);
});

test('colors combine into a mean over all deliveries, a total backlog, and the highest of the rest', () => {
  const trips = {
    a: { mean: 10, p95: 30, max: 31, longestWait: 5, backlog: 2 },
    b: { mean: 20, p95: 22, max: 40, longestWait: 6, backlog: null },
    c: { mean: null, p95: null, max: null, longestWait: 900, backlog: 7 },
  };
  const delivered = { a: 3, b: 1, c: 0 };
  expect(combinedTrips({ trips, delivered })).toEqual({ mean: 12.5, p95: 30, max: 40, longestWait: 900, backlog: 9 });
  expect(combinedTrips({ trips: { c: trips.c }, delivered })).toEqual(trips.c);
  expect(combinedTrips({ trips: { b: trips.b }, delivered })).toEqual(trips.b);
});
