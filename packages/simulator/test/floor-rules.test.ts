// One-way sides, zones, dwell and priority, under each built-in policy and a user's own.
import { jamRounds } from '@cellflow/history';
import { POLICIES, underPolicy } from '@cellflow/scenario';
import { describe, expect, test } from 'vitest';
import { policyWith, ROUTING } from '../../policy-file/test/support.ts';
import { describeScenario } from '../src/index.ts';
import { CheckedSimulation, flow, scenarioFromMap } from './support.ts';

const GREEDY = `${ROUTING} return { note: { dist }, move: next, place: due[0] };`;

function start(policy, rows, colors, more = {}) {
  const isBuiltIn = POLICIES.includes(policy);
  const scenario = scenarioFromMap(rows, colors, { ...more, ...(isBuiltIn && { policy }) });
  return new CheckedSimulation(
    isBuiltIn ? scenario : underPolicy(scenario, policyWith(policy === 'own' ? GREEDY : policy)),
  );
}

function cellsVisited(watch, rounds) {
  const cells = new Set();
  watch.run(rounds, ({ entities }) => entities.forEach(({ cell }) => cells.add(cell)));
  return [...cells];
}

function deliveryRounds(watch, rounds) {
  const found = [];
  watch.run(rounds, ({ round, delivered }) => found.push(...delivered.map(() => round)));
  expect(watch.summary.violations).toEqual([]);
  return found;
}

const gapsOf = (rounds) => rounds.slice(1).map((round, index) => round - rounds[index]);
const PLUS = ['###.###', '###.###', '###.###', '.......', '###.###', '###.###', '###.###'];

describe.each([...POLICIES, 'own'])('under %s', (policy) => {
  test('entities go the long way around a one-way ring', () => {
    const watch = start(policy, ['>>v', '^#v', '^<<'], { blue: flow('1-0', '0-0', { count: 3 }) });
    expect(cellsVisited(watch, 150)).toEqual(['1-0', '2-0', '2-1', '2-2', '1-2', '0-2', '0-1']);
    expect(watch.summary).toMatchObject({ delivered: { blue: 3 }, violations: [] });
  });

  test("a cell moves its entities at its zone's speed", () => {
    const zones = [
      { cells: ['1-0'], speed: 0.02 },
      { cells: ['2-0'], speed: 0.2 },
    ];
    const watch = start(policy, ['.....'], { blue: flow('0-0', '4-0', { count: 1 }) }, { zones });
    const roundsOn = {};
    watch.run(100, ({ entities }) => entities.forEach(({ cell }) => (roundsOn[cell] = (roundsOn[cell] ?? 0) + 1)));
    expect(roundsOn).toMatchObject({ '1-0': 30, '2-0': 3, '3-0': 6 });
  });

  test('a target takes one entity as soon as each dwell is over, also of those that arrive side by side', () => {
    const initial = [1.25, 1.75].flatMap((x) => [0.25, 0.75].map((y) => ({ color: 'blue', cell: '1-0', at: [x, y] })));
    const rounds = deliveryRounds(
      start(policy, ['...'], { blue: flow('0-0', '2-0', { dwell: 12 }) }, { initial }),
      120,
    );
    expect(gapsOf(rounds).slice(0, 8)).toEqual(Array(8).fill(13));
  });

  test('a dwell outlasts a crash, a clearing, a scramble and a switch of policy', () => {
    const faults = [
      { round: 20, fail: ['2-0'] },
      { round: 22, recover: ['2-0'] },
    ];
    const schedule = [
      { round: 30, clear: ['2-0'] },
      { round: 40, policy: 'platoon' },
    ];
    const watch = start(policy, ['...'], { blue: flow('0-0', '2-0', { dwell: 80 }) }, { faults, schedule });
    const first = deliveryRounds(watch, 34);
    watch.step({ scramble: [2] });
    expect(gapsOf([...first, ...deliveryRounds(watch, 100)])).toEqual([81]);
  });

  test('both neighbors of a target with a dwell are served', () => {
    const watch = start(
      policy,
      ['.....'],
      { blue: { sources: ['0-0', '4-0'], targets: ['2-0'], dwell: 9 } },
      { batch: 2 },
    );
    const from = { '0-0': 0, '4-0': 0 };
    watch.run(600, ({ delivered }) => delivered.forEach(({ id }) => from[id.split('.')[1]]++));
    expect(Math.min(...Object.values(from))).toBeGreaterThan(20);
  });

  test.each(['east', 'south'])(
    'where two endless flows cross, %s has shorter trips if it has priority, and the other is served',
    (first) => {
      const second = first === 'east' ? 'south' : 'east';
      const colors = { east: flow('0-3', '6-3'), south: flow('3-0', '3-6') };
      const equal = start(policy, PLUS, colors).run(1200).summary;
      const watch = start(policy, PLUS, { ...colors, [first]: { ...colors[first], priority: 1 } }).run(600);
      const halfway = watch.summary.delivered[second];
      const { trips, delivered, violations } = watch.run(600).summary;
      expect(trips[first].mean).toBeLessThan(0.85 * equal.trips[first].mean);
      expect(trips[first].mean).toBeLessThan(0.6 * trips[second].mean);
      expect(Math.min(halfway, delivered[second] - halfway)).toBeGreaterThanOrEqual(4);
      expect(violations).toEqual([]);
    },
  );

  test('of four priorities at one merge, none starves, and the highest delivers more than the lowest', () => {
    const colors = Object.fromEntries(
      ['0-1', '1-0', '1-2', '1-1'].map((source, index) => [`p${index}`, flow(source, '3-1', { priority: 3 - index })]),
    );
    const { p0, p1, p2, p3 } = start(policy, ['#.##', '....', '#.##'], colors, { batch: 4 }).run(1500).summary
      .delivered;
    expect(Math.min(p0, p1, p2, p3)).toBeGreaterThanOrEqual(3);
    expect(p0).toBeGreaterThan(2 * p3);
  });
});

test('weave goes around a slow zone if that is quicker, and the others keep to the fewest hops', () => {
  const usesDetour = (policy, speed) =>
    cellsVisited(
      start(policy, ['.....', '.....'], { blue: flow('0-0', '4-0') }, { zones: [{ cells: ['2-0'], speed }] }),
      80,
    ).includes('2-1');
  expect([usesDetour('weave', 0.02), usesDetour('weave', 0.05), usesDetour('platoon', 0.02)]).toEqual([
    true,
    false,
    false,
  ]);
});

test('a slow zone and a long dwell are no jam', () => {
  const [colors, zones] = [{ blue: flow('0-0', '2-0', { count: 2, dwell: 900 }) }, [{ cells: ['1-0'], speed: 0.001 }]];
  expect(jamRounds(scenarioFromMap(['...'], colors, { zones }))).toBe(100 + 3 * 20 + 15 + 1415 + 15 + 900);
  expect(start('paper', ['...'], colors, { zones }).run(20).drain()).toMatchObject({
    delivered: { blue: 2 },
    jammed: 0,
  });
});

test.each(['platoon', 'weave'])(
  'under %s, stranded entities make way along a loop, but never into a one-way chute',
  (policy) => {
    const colors = { blue: flow('0-0', '3-0', { count: 2 }), red: flow('0-0', '1-1', { count: 0 }) };
    const more = {
      initial: [{ color: 'red', cell: '2-0' }],
      faults: [
        { round: 1, fail: ['1-1'] },
        { round: 400, recover: ['1-1'] },
      ],
    };
    const oneWay = [['2-0', '2-1']];
    const chute = start(policy, ['....', '#..#'], colors, { ...more, oneWay, walls: [['1-1', '2-1']] });
    expect(cellsVisited(chute, 900)).not.toContain('2-1');
    expect(chute.summary).toMatchObject({ delivered: { blue: 2, red: 1 }, violations: [] });

    const loop = start(
      policy,
      ['....', '##..'],
      { ...colors, red: flow('0-0', '3-1', { count: 0 }) },
      { initial: more.initial, oneWay, faults: [{ round: 1, fail: ['3-1'] }] },
    );
    expect([cellsVisited(loop, 400).includes('2-1'), loop.summary.delivered.blue]).toEqual([true, 2]);
  },
);

test('under weave, endless feeds never fill a one-way loop, and each gets its turn', () => {
  // A ring of four cells. Each has a feed and a chute, and every route goes three quarters of the way around.
  const ring = ['1-1', '2-1', '2-2', '1-2'];
  const [feeds, chutes] = [
    ['1-0', '3-1', '2-3', '0-2'],
    ['0-1', '2-0', '3-2', '1-3'],
  ];
  const colors = Object.fromEntries(feeds.map((feed, index) => [`c${index}`, flow(feed, chutes[(index + 3) % 4])]));
  const oneWay = [[...ring, ring[0]], ...ring.map((cell, index) => [feeds[index], cell, chutes[index]])];
  const walls = feeds.map((feed, index) => [feed, chutes[(index + 1) % 4]]);
  const watch = start('weave', ['#..#', '....', '....', '#..#'], colors, { oneWay, walls }).run(1000);
  const before = watch.summary.delivered;
  const { delivered, violations } = watch.run(1000).summary;
  expect(Math.min(...Object.keys(colors).map((color) => delivered[color] - before[color]))).toBeGreaterThan(5);
  expect(violations).toEqual([]);
});

test("a user's policy is told of one-way sides, hears from both ends, and cannot move backward", () => {
  const body = `return { note: cell.name, state: neighbors, move: neighbors[0].name, place: due[0] };`;
  const watch = start(body, ['.>.'], { blue: flow('1-0', '0-0') }).run(30);
  expect(watch.variables('1-0').state).toStrictEqual([
    { name: '0-0', note: null, way: 'in', hiddenNote: '0-0' },
    { name: '2-0', note: '2-0', way: 'out' },
  ]);
  expect([watch.on('1-0').length, watch.reason('1-0')]).toEqual([1, 'Standing still: it may not enter 0-0 from here.']);
});

test('a source that one-way sides or walls cut off is named with the side, and any other without', () => {
  const colors = { blue: { sources: ['3-0', '0-0', '5-0', '0-1'], targets: ['1-0'] } };
  const { routes, parts } = describeScenario(
    scenarioFromMap(['..>.#.', '.#####'], colors, { walls: [['0-0', '0-1']] }),
  );
  expect(parts).toBe(2);
  expect(routes).toEqual([
    { color: 'blue', source: '3-0', hops: null, cutOffAt: { from: '3-0', to: '2-0', by: 'one-way' } },
    { color: 'blue', source: '0-0', hops: 1 },
    { color: 'blue', source: '5-0', hops: null },
    { color: 'blue', source: '0-1', hops: null, cutOffAt: { from: '0-1', to: '0-0', by: 'wall' } },
  ]);
});
