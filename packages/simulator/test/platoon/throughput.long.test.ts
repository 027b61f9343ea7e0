// Throughput and fairness under policy `platoon`, on floors where nothing fails.
import { RECORDED } from '@cellflow/sweep';
import { expect, test } from 'vitest';
import { simulate } from '../../src/index.ts';
import { CheckedSimulation, flow, scenarioFromMap } from '../support.ts';

function delivered(rounds: number, rows: string[], colors: object, more: object = {}): number[] {
  const summary = simulate(scenarioFromMap(rows, colors, { policy: 'platoon', ...more }), { rounds, drain: false });
  expect(summary.violations).toEqual([]);
  return Object.values(summary.delivered);
}

function throughput(cells: number, colors: object): number {
  const counts = delivered(RECORDED.rounds, ['.'.repeat(cells)], colors, { entities: RECORDED.entities, batch: 32 });
  return counts.reduce((sum, count) => sum + count) / RECORDED.rounds;
}

test(`a lane of 7 hops delivers 0.2188 entities per round, against the authors' ${RECORDED.squares[6]}`, () => {
  expect(throughput(8, { blue: flow('0-0', '7-0') })).toBe(0.2188);
});

test.each([
  { shared: 2, ours: 0.1844, factor: 5 },
  { shared: 3, ours: 0.1664, factor: 5 },
  { shared: 4, ours: 0.1528, factor: 5 },
  { shared: 5, ours: 0.1408, factor: 5 },
  { shared: 6, ours: 0.128, factor: 5 },
  { shared: 7, ours: 0.1172, factor: 5 },
  { shared: 8, ours: 0.1164, factor: 12 },
])("flows opposed on $shared cells deliver over $factor times the authors' figure", ({ shared, ours, factor }) => {
  const measured = throughput(16 - shared, {
    west: flow('7-0', '0-0'),
    east: flow(`${8 - shared}-0`, `${15 - shared}-0`),
  });
  expect(measured).toBeGreaterThan(factor * RECORDED.overlap[shared]);
  expect(measured).toBe(ours);
});

const JUNCTION = ['#..#', '....', '....', '#..#'];

test.each([
  ['two colors from one cell', ['.....'], { left: flow('2-0', '0-0'), right: flow('2-0', '4-0') }],
  ['three colors on one route', ['...'], { a: flow('0-0', '2-0'), b: flow('0-0', '2-0'), c: flow('0-0', '2-0') }],
  ["two colors that start at each other's target", ['.....'], { east: flow('0-0', '4-0'), west: flow('4-0', '0-0') }],
  ['two colors that cross', ['#.#', '...', '#.#'], { east: flow('0-1', '2-1'), south: flow('1-0', '1-2') }],
  [
    'four colors at a junction',
    JUNCTION,
    { south: flow('1-0', '1-3'), west: flow('3-1', '0-1'), north: flow('2-3', '2-0'), east: flow('0-2', '3-2') },
  ],
])('%s get throughputs within 10% of each other', (_, rows, colors) => {
  const counts = delivered(5000, rows, colors);
  expect(Math.min(...counts)).toBeGreaterThan(200);
  expect(Math.max(...counts) / Math.min(...counts)).toBeLessThan(1.1);
});

test.each([
  ['side by side', ['...', '#.#', '#.#'], ['0-0', '2-0'], '1-2'],
  ["one on the other's route", ['.....'], ['0-0', '2-0'], '4-0'],
])('two sources of one color, %s, take turns', (_, rows, sources, target) => {
  const watch = new CheckedSimulation(
    scenarioFromMap(rows, { blue: { sources, targets: [target] } }, { policy: 'platoon' }),
  ).run(3000);
  const placed = sources.map((name) => watch.runChecker.gridState.cargoOf(watch.id(name)).placed[0]);
  expect(Math.min(...placed)).toBeGreaterThan(200);
  expect(Math.max(...placed) - Math.min(...placed)).toBeLessThanOrEqual(16);
});

const BRIDGE = ['.###.', '.....', '.###.'];

test('an endless flow lets a single opposing entity through, and keeps over 95% of its throughput', () => {
  const colors = { endless: flow('0-0', '4-2'), single: flow('4-0', '0-2', { count: 1 }) };
  const [alone] = delivered(2000, BRIDGE, { endless: colors.endless });
  const [endless, single] = delivered(2000, BRIDGE, colors);
  expect(single).toBe(1);
  expect(endless).toBeGreaterThan(0.95 * alone);
});

test('a slow source does not claim its route while it has nothing to place', () => {
  const [endless, slow] = delivered(3000, BRIDGE, {
    endless: flow('0-0', '4-2'),
    slow: flow('4-0', '0-2', { rate: 0.005 }),
  });
  expect(slow).toBe(14);
  expect(endless).toBeGreaterThan(400);
});

test.each([
  ['in and out of a dead end', ['.....', '##.##', '##..#', '##.##'], ['0-0 2-3', '3-2 4-0']],
  ['head-on in one lane', BRIDGE, ['0-0 4-2', '4-0 0-2']],
  ['four ways into one junction', JUNCTION, ['1-0 1-3', '3-1 0-1', '2-3 2-0', '0-2 3-2']],
  ['over two crossings with a cell between', ['#.#.##', '......', '#.#.##'], ['0-1 5-1', '1-0 1-2', '3-0 3-2']],
])('flows %s all arrive, and no entity has to make way', (_, rows, ends) => {
  const colors = ends.map((pair, index) => ({ name: `c${index}`, ...flow(...pair.split(' '), { count: 30 }) }));
  const watch = new CheckedSimulation(scenarioFromMap(rows, colors, { policy: 'platoon' }));
  watch.run(700, () => {
    if (watch.round % 5 === 0) expect(watch.names.filter((name) => watch.variables(name).makingWayFor)).toEqual([]);
  });
  expect(watch.drain()).toMatchObject({
    delivered: Object.fromEntries(colors.map(({ name }) => [name, 30])),
    violations: [],
  });
});
