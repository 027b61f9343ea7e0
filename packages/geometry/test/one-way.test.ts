import { Random } from '@cellflow/random';
import { expect, test } from 'vitest';
import { hopsTo, oneWayStepsOf, squareFloor, squaresWithin, withOneWaySteps } from '../src/index.ts';

const floorOf = (rows) =>
  squareFloor({ cols: rows[0].length, rows: rows.length, isCell: (x, y) => rows[y][x] === '.' }, 0.2);

function withSteps(rows, ...steps) {
  const floor = floorOf(rows);
  const id = (name) => floor.cells.findIndex((cell) => cell.name === name);
  return withOneWaySteps(
    floor,
    steps.map((step) => step.split(' ').map(id)),
  );
}

const sidesOnLoops = ({ cells }) =>
  cells.flatMap(({ name, neighbors }, id) =>
    neighbors.filter((each) => each.onLoop && each.id > id).map((each) => `${name} ${cells[each.id].name}`),
  );

test('a side that is listed both ways is a wall', () => {
  const floor = withSteps(['....'], '0-0 1-0', '2-0 3-0', '3-0 2-0');
  expect([[...hopsTo(floor, [0])], [...hopsTo(floor, [2])]]).toEqual([
    [0, -1, -1, -1],
    [2, 1, 0, -1],
  ]);
  expect(oneWayStepsOf(floor)).toEqual([
    [0, 1],
    [2, 3],
    [3, 2],
  ]);
});

test('a loop has its one-way sides and its single lanes, but no spur and no open area', () => {
  expect(sidesOnLoops(withSteps(['...', '..#'], '0-0 1-0'))).toEqual(['0-0 1-0', '0-0 0-1', '1-0 1-1', '0-1 1-1']);
  expect(sidesOnLoops(withSteps(['...', '...'], '0-0 0-1'))).toEqual(['0-0 1-0', '0-0 0-1', '0-1 1-1']);
  expect(sidesOnLoops(withSteps(['..', '..'], '0-0 1-0', '0-1 1-1'))).toEqual([]);
});

test.each([1, 2, 3, 4, 5])('a one-way side is on a loop exactly if there is a way back (seed %i)', (seed) => {
  const [random, open] = [new Random(seed), floorOf(Array(9).fill('.........'))];
  const sides = open.cells.flatMap(({ neighbors }, id) =>
    neighbors.filter((each) => each.id > id).map((each) => [id, each.id]),
  );
  const steps = sides.filter(() => random.chance(0.85)).map((side) => (random.chance(0.5) ? side : side.toReversed()));
  const floor = withOneWaySteps(open, steps);
  const marked = steps.map(([from, to]) => floor.cells[from].neighbors.find(({ id }) => id === to).onLoop === true);
  expect(marked).toEqual(steps.map(([from, to]) => hopsTo(floor, [from])[to] > 0));
  expect(new Set(marked).size).toBe(2);
});

const ring = (...points) => points.map(([x, y]) => ({ x, y }));
const box = (left, top, right, bottom) => ring([left, top], [right, top], [right, bottom], [left, bottom]);
const drawn = (regions, cols, rows) => {
  const { isCell } = squaresWithin(regions, cols, rows, 0.001);
  return Array.from({ length: rows }, (_, y) =>
    Array.from({ length: cols }, (_, x) => (isCell(x, y) ? '.' : '#')).join(''),
  );
};

test.each([
  ['a square that two polygons share', [[box(0, 0, 1.5, 1)], [box(1.5, 0, 3, 1)]], ['...']],
  ['polygons that overlap, in either winding', [[box(0, 0, 2.2, 1)], [box(3, 0, 1.1, 1)]], ['...']],
  ['a gap', [[box(0, 0, 1.5, 1)], [box(1.51, 0, 3, 1)]], ['.#.']],
  ['a crack that rounding left', [[box(0, 0, 1.5, 1)], [box(1.5001, 0, 3, 1)]], ['...']],
  ['a pillar within one square', [[box(0, 0, 3, 1), box(1.1, 0.1, 1.2, 0.2)]], ['.#.']],
  ['a hole that another polygon fills', [[box(0, 0, 3, 1), box(1.1, 0.1, 1.2, 0.2)], [box(1, 0, 2, 0.5)]], ['...']],
  [
    'a spike between the corners of a square',
    [[ring([0, 0], [1.4, 0], [1.5, 0.3], [1.6, 0], [3, 0], [3, 1], [0, 1])]],
    ['.#.'],
  ],
  ['a diagonal through corners', [[ring([0, 0], [3, 0], [0, 3])]], ['..#', '.##', '###']],
])('the squares that lie within the polygons, given %s', (_, regions, rows) => {
  expect(drawn(regions, 3, rows.length)).toEqual(rows);
});
