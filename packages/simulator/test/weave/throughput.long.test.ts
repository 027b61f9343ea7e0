// Throughput, fairness and metering under policy `weave`, on floors where nothing crashes.
import { loadScenario } from '@cellflow/scenario';
import { RECORDED } from '@cellflow/sweep';
import { expect, test } from 'vitest';
import { simulate } from '../../src/index.ts';
import {
  AUTHORS_LANE,
  BRIDGE,
  CROSSING,
  type Floor,
  flows,
  open,
  opposedLanes,
  RING_OF_FLOWS,
  start,
} from '../floors.ts';
import { delivered, sum, totalDelivered } from '../measure.ts';
import { flow, seeds } from '../support.ts';

const ROOMS: Floor = {
  rows: ['...#...', '.......', '...#...', '#.###.#', '...#...', '.......', '...#...'],
  colors: flows(['0-0 6-6', '6-0 0-6', '6-4 0-2', '0-4 6-2']),
};
const TWO_LANES: Floor = { rows: open(8, 2), colors: flows(['0-0 7-0', '7-1 0-1', '1-1 6-1', '6-0 1-0']) };
const PLUS = ['##.##', '##.##', '.....', '##.##', '##.##'];
const tracks = (length) => [`#${'.'.repeat(length)}#`, `..${'#'.repeat(length - 2)}..`, `#${'.'.repeat(length)}#`];
/** Two colors between the ends of the middle one of three rows. */
const opposedOn = (rows): Floor => {
  const end = `${rows[1].length - 1}-1`;
  return { rows, colors: flows([`0-1 ${end}`, `${end} 0-1`]) };
};
const OPPOSED_ON_BRIDGE: Floor = { rows: BRIDGE, colors: flows(['0-0 4-2', '4-0 0-2']) };

test.each([
  ['lane', AUTHORS_LANE],
  ...[2, 5, 8].map((shared) => [`lanes that are opposed on ${shared} cells`, opposedLanes(shared)]),
])("on the authors' %s, it delivers at least 0.9 of what policy platoon does", (_, floor) => {
  const { rounds, entities } = RECORDED;
  const [weave, platoon] = ['weave', 'platoon'].map((policy) =>
    totalDelivered(policy, { ...floor, entities, batch: 32 }, rounds),
  );
  expect(weave / platoon).toBeGreaterThanOrEqual(0.9);
});

test.each([
  ['four flows that cross in a ring', RING_OF_FLOWS],
  ['two flows that cross', CROSSING],
  ['two opposed flows on a bridge', OPPOSED_ON_BRIDGE],
  ['four flows on two lanes', TWO_LANES],
  ['four flows through four rooms', ROOMS],
])('with %s, a higher rate never delivers over 10% less', (_, floor) => {
  let best = 0;
  for (const rate of [0.05, 0.07, 0.09, 0.1, null]) {
    const colors = Object.entries(floor.colors).map(([name, ends]) => ({ name, ...ends, rate }));
    const total = totalDelivered('weave', { ...floor, colors }, 4000);
    expect(total, `at rate ${rate}`).toBeGreaterThan(0.9 * best);
    best = Math.max(best, total);
  }
});

test('slow flows that together saturate a lane are metered like endless ones', () => {
  const ends = seeds(8).map((number) => `${2 * number - 2}-0 17-1`);
  const intervalAt = (rate) => {
    const floor = { rows: ['.#'.repeat(8) + '##', '.'.repeat(18)], colors: flows(ends, { rate }) };
    // By then every path has reported, and no entity is due yet, so there is no queue.
    return start('weave', floor).run(70).variables('0-0').interval.a;
  };
  expect(intervalAt(0.002)).toBeLessThan(10);
  expect(intervalAt(0.012)).toBeGreaterThan(45);
});

test.each([
  ['two opposed colors on a bridge', OPPOSED_ON_BRIDGE],
  ['four colors that cross in a ring', RING_OF_FLOWS],
  ['two colors that merge', { rows: ['...', '#.#', '#.#'], colors: flows(['0-0 1-2', '2-0 1-2']) }],
  ['three colors that merge', { rows: PLUS, colors: flows(['0-2 2-4', '2-0 2-4', '4-2 2-4']) }],
  [
    'four colors that meet on single lanes',
    { rows: PLUS, colors: flows(['0-2 4-2', '2-0 2-4', '4-2 0-2', '2-4 2-0']) },
  ],
  ...[5, 6, 8].map((cols) => [`two opposed colors on an open ${cols}×3 floor`, opposedOn(open(cols, 3))]),
  ...[5, 12].map((length) => [`two opposed colors on two tracks of ${length} cells`, opposedOn(tracks(length))]),
  ['two colors whose sources stand in a two-way lane', opposedLanes(4)],
])('%s get throughputs within 10% of each other', (_, floor) => {
  const counts = delivered('weave', floor, 5000);
  expect(Math.max(...counts) / Math.min(...counts), `of ${counts}`).toBeLessThan(1.1);
});

test("a color that passes through another's source gets as much of the cell as the source does", () => {
  const counts = delivered('weave', { rows: PLUS, colors: flows(['0-2 4-2', '2-2 2-4']) }, 4000);
  expect(Math.max(...counts) / Math.min(...counts), `of ${counts}`).toBeLessThan(1.25);
});

test.each(seeds(4))('on the example with seed %i, every color delivers more than under policy platoon', (seed) => {
  const [weave, platoon] = ['weave', 'platoon'].map((policy) => {
    const scenario = loadScenario('examples/weave.yaml', { policy, seed: String(seed) });
    return Object.values(simulate(scenario, { rounds: 3000, drain: false }).delivered);
  });
  expect(Math.min(...weave), `of ${weave}`).toBeGreaterThan(1.3 * Math.max(...platoon));
});

test('three sources of one color around one cell place within 10% of each other', () => {
  const sources = ['0-1', '1-0', '2-1'];
  const watch = start('weave', { rows: CROSSING.rows, colors: { blue: { sources, targets: ['1-2'] } } }).run(3000);
  const placed = sources.map((name) => watch.runChecker.gridState.cargoOf(watch.id(name)).placed[0]);
  expect(Math.max(...placed) / Math.min(...placed), `of ${placed}`).toBeLessThan(1.1);
});

test('where six flows merge one after another, metering keeps the lane from filling up and shuts no source out', () => {
  const sources = seeds(6).map((number) => `${2 * number - 2}-0`);
  const colors = flows(sources.map((source) => `${source} 13-1`));
  const watch = start('weave', { rows: ['.#.#.#.#.#.###', '.'.repeat(14)], colors }).run(500);
  for (const source of sources) expect(Object.values(watch.variables(source).interval)[0]).toBeGreaterThan(10);
  for (let period = 0; period < 4; period++) {
    const before = watch.summary.delivered;
    const occupied: number[] = [];
    watch.run(500, () => occupied.push(watch.runChecker.gridState.occupied().length));
    expect(sum(occupied) / occupied.length).toBeLessThan(watch.names.length / 2);
    for (const [color, count] of Object.entries(watch.summary.delivered)) {
      expect(count - before[color], color).toBeGreaterThanOrEqual(3);
    }
  }
});

test('a source is no longer held back once the flow that it shared with has ended', () => {
  const colors = { ...CROSSING.colors, south: flow('1-0', '1-2', { count: 10 }) };
  const watch = start('weave', { ...CROSSING, colors }).run(40);
  expect(watch.variables('0-1').interval.east).toBeGreaterThan(0);
  const before = watch.run(500).summary.delivered.east;
  const [alone] = delivered('weave', { ...CROSSING, colors: { east: colors.east } }, 500);
  expect(watch.run(500).summary.delivered.east - before).toBeGreaterThanOrEqual(0.98 * alone);
});

test.each([
  ['four flows that cross in a ring', RING_OF_FLOWS],
  ['four flows on two lanes', TWO_LANES],
  ['two opposed flows on a bridge', OPPOSED_ON_BRIDGE],
])('after a scramble of every cell, %s are served about as well as before', (_, floor) => {
  for (const seed of seeds(2)) {
    const watch = start('weave', floor, { seed }).run(300);
    const nextDeliveries = (): number[] => {
      const before = Object.values(watch.summary.delivered);
      return Object.values(watch.run(1000).summary.delivered).map((count, color) => count - before[color]);
    };
    const before = nextDeliveries();
    watch.step({ scramble: [...watch.names.keys()] });
    watch.run(300);
    const after = nextDeliveries();
    const label = `seed ${seed}: ${before} before, and ${after} after`;
    expect(sum(after), label).toBeGreaterThan(0.8 * sum(before));
    expect(Math.min(...after), label).toBeGreaterThan(0.6 * Math.min(...before));
    expect(watch.summary.violations).toEqual([]);
  }
});
