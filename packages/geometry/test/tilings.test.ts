import { at } from '@cellflow/base';
import { describe, expect, test } from 'vitest';
import {
  add,
  distance,
  type Floor,
  modeReason,
  type Point,
  polygonFloor,
  tilingCellCount,
  tilingFloor,
  TILINGS,
  TOLERANCE,
} from '../src/index.ts';
import { maxOverhang } from './transfers.ts';

const ROOT_3 = Math.sqrt(3);
const near = (x: number, y: number): unknown => ({ x: expect.closeTo(x, 12), y: expect.closeTo(y, 12) });
const neighborIds = ({ cells }: Floor): number[][] => cells.map(({ neighbors }) => neighbors.map(({ id }) => id));
const outlines = ({ cells }: Floor): Point[][] =>
  cells.map(({ center, shape }) => shape.polygon.map((vertex) => add(center, vertex)));

describe.each(TILINGS)('%s', (name) => {
  test.each([
    [1, 1],
    [1, 4],
    [5, 1],
    [4, 5],
  ])('%i × %i has the same neighbors and mode as a floor built from its polygons', (cols, rows) => {
    const floor = tilingFloor(name, { cols, rows }, 0.2);
    const measured = polygonFloor(outlines(floor), 0.2);
    expect(floor.cells).toHaveLength(tilingCellCount(name, { cols, rows }));
    expect(neighborIds(floor)).toEqual(neighborIds(measured));
    expect(floor.mode).toBe(measured.mode);
    expect(maxOverhang(floor, 0.2)).toBeLessThan(TOLERANCE / 100);
  });

  test('congruent cells share one shape object', () => {
    const shapes = new Set(tilingFloor(name, { cols: 9, rows: 9 }, 0.2).cells.map(({ shape }) => shape));
    expect(shapes.size).toBe({ triangles: 2, parallelograms: 1, hexagons: 1, snub: 6 }[name]);
  });
});

test('triangles point alternately up and down, and entities move from the opposite vertex through the centroid', () => {
  const floor = tilingFloor('triangles', { cols: 3, rows: 2 }, 0.1);
  expect(neighborIds(floor)).toEqual([
    [1, 3],
    [0, 2],
    [1, 5],
    [0, 4],
    [3, 5],
    [2, 4],
  ]);
  expect(at(outlines(floor), 0)).toEqual([near(0.5, 0), near(1, ROOT_3 / 2), near(0, ROOT_3 / 2)]);
  const base = at(at(floor.cells, 0).shape.sides, 1);
  expect(base.moveVector).toEqual(near(0, 1));
  expect(base.innerMiddle).toEqual(near(0, ROOT_3 / 6 - 0.1));
  expect(floor.mode).toBe('many');
});

test('entities on parallelograms move parallel to the edges', () => {
  const { cells, mode } = tilingFloor('parallelograms', { cols: 4, rows: 4 }, 0.2);
  expect(at(cells, 6).center).toEqual(near(6.5, 1.5 * ROOT_3));
  expect(at(cells, 6).shape.sides.map(({ moveVector }) => moveVector)).toEqual([
    near(-0.5, -ROOT_3 / 2),
    near(1, 0),
    near(0.5, ROOT_3 / 2),
    near(-1, 0),
  ]);
  expect(mode).toBe('many');
});

test('hexagons lack the projection property', () => {
  const floor = tilingFloor('hexagons', { cols: 4, rows: 4 }, 0.2);
  expect(at(floor.cells, 9).center).toEqual(near(5, 6 * ROOT_3));
  expect(at(neighborIds(floor), 5)).toEqual([1, 2, 4, 6, 8, 9]);
  expect(modeReason(floor, 0.2)).toBe(
    'cell 1 lacks the projection property: no one direction takes all of it to its side from [1, 0] to [3, 0]',
  );
});

test('the snub square tiling is not transfer-feasible', () => {
  const floor = tilingFloor('snub', { cols: 2, rows: 2 }, 0.2);
  const reach = 1 + ROOT_3;
  const first = at(floor.cells, 0).center;
  expect([6, 12, 18].map((id) => at(floor.cells, id).center)).toEqual([
    near(reach, first.y + reach),
    near(-reach, first.y + reach),
    near(0, first.y + 2 * reach),
  ]);
  for (const outline of outlines(floor)) expect(distance(at(outline, 0), at(outline, 1))).toBeCloseTo(2, 12);
  expect(modeReason(floor, 0.2)).toBe(
    'the side between cells 2 and 3 is not transfer-feasible: its inner sides are 1.3072 and 1.6000 long',
  );
});

test('a disc must fit the inscribed circle', () => {
  expect(tilingFloor('triangles', { cols: 2, rows: 1 }, 0.288).mode).toBe('many');
  expect(() => tilingFloor('triangles', { cols: 2, rows: 1 }, 0.289)).toThrow('cell 1 is too small');
});
