import { at } from '@cellflow/base';
import { Random } from '@cellflow/random';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { type Floor, holdsDisc, modeReason, ORIGIN, PartitionError, squareFloor, TOLERANCE } from '../src/index.ts';
import { floorOfVertices, MODE_OF_KIND, PARTITION_KINDS, randomPartition, type Vertex } from './random-partitions.ts';
import { maxOverhang } from './transfers.ts';

/** Parses vertices written as `0,0 1,0 0,1`. */
const polygon = (text: string): Vertex[] => text.split(' ').map((pair) => pair.split(',').map(Number) as Vertex);
const box = (x: number, y: number, width = 1, height = 1): Vertex[] =>
  polygon(`${x},${y} ${x + width},${y} ${x + width},${y + height} ${x},${y + height}`);
const neighborIds = ({ cells }: Floor): number[][] => cells.map(({ neighbors }) => neighbors.map(({ id }) => id));

/** The first sentence of each flaw that is reported for the polygons. */
function causes(polygons: Vertex[][], radius = 0.1): string[] {
  try {
    floorOfVertices(polygons, radius);
    return [];
  } catch (error) {
    if (!(error instanceof PartitionError)) throw error;
    return error.flaws.map(({ message }) => at(message.split('. '), 0));
  }
}

describe.each(PARTITION_KINDS)('random %s', (kind) => {
  const forSeeds = (check: (seed: number) => void): void =>
    fc.assert(fc.property(fc.nat(), check), { seed: 1, numRuns: 30 });

  test('have the expected mode, and every transfer lands inside the receiver', () => {
    forSeeds((seed) => {
      const { floor, radius } = randomPartition(kind, seed);
      expect(floor.mode).toBe(MODE_OF_KIND[kind]);
      expect(floor.cells.every(({ shape }) => holdsDisc(shape, ORIGIN, radius))).toBe(true);
      expect(maxOverhang(floor, radius)).toBeLessThan(TOLERANCE);
    });
  });

  test('give the same floor in the other winding', () => {
    forSeeds((seed) => {
      const { polygons, floor, radius } = randomPartition(kind, seed);
      expect(
        floorOfVertices(
          polygons.map((ring) => ring.toReversed()),
          radius,
        ),
      ).toEqual(floor);
    });
  });

  test.each<[string, (value: number, random: Random) => number]>([
    ['rounded', (value) => Number(value.toFixed(4))],
    ['perturbed slightly in each cell', (value, random) => value + random.fraction() * 1e-6],
    ['far from the origin', (value) => value + 5_400_000],
  ])('keep their mode and neighbors when coordinates are %s', (_, change) => {
    forSeeds((seed) => {
      const { polygons, floor, radius } = randomPartition(kind, seed);
      const random = new Random(seed);
      const moved = polygons.map((ring) => ring.map(([x, y]): Vertex => [change(x, random), change(y, random)]));
      const changed = floorOfVertices(moved, radius);
      expect(changed.mode).toBe(floor.mode);
      expect(neighborIds(changed)).toEqual(neighborIds(floor));
      expect(maxOverhang(changed, radius)).toBeLessThan(TOLERANCE);
    });
  });

  test('are rejected if a small cell lies inside another', () => {
    forSeeds((seed) => {
      const { polygons, floor, radius } = randomPartition(kind, seed);
      const host = seed % polygons.length;
      const { x, y } = at(floor.cells, host).center;
      expect(causes([...polygons, box(x, y, radius / 2, radius / 2)], radius / 8)).toEqual([
        `cells ${host + 1} and ${polygons.length + 1} overlap`,
      ]);
    });
  });
});

test('unit squares given as polygons produce the same floor as squareFloor', () => {
  const { cells } = floorOfVertices([box(0, 0), box(1, 0), box(0, 1), box(1, 1)], 0.25);
  const squares = squareFloor({ cols: 2, rows: 2, isCell: () => true }, 0.25).cells;
  const plain = (value: unknown): unknown =>
    JSON.parse(
      JSON.stringify(value, [
        'center',
        'shape',
        'polygon',
        'sides',
        'normal',
        'distance',
        'moveVector',
        'innerMiddle',
        'neighbors',
        'id',
        'side',
        'x',
        'y',
      ]),
    );
  expect(plain(cells)).toEqual(plain(squares));
  expect(new Set(cells.map(({ shape }) => shape)).size).toBe(1);
});

test('mirrored triangles have mode many, and dissimilar ones have mode single', () => {
  const flat = floorOfVertices([polygon('0,0 1,0 0.5,0.5'), polygon('1,0 1,1 0.5,0.5')], 0.05);
  expect(flat.mode).toBe('many');
  expect(maxOverhang(flat, 0.05)).toBeLessThan(TOLERANCE);
  const dissimilar = floorOfVertices([polygon('0,0 2,0 1,2'), polygon('0,0 2,0 1,-1.2')], 0.05);
  expect(dissimilar.mode).toBe('single');
  expect(modeReason(dissimilar, 0.05)).toMatch(/^the side between cells 1 and 2 is not transfer-feasible/);
});

test('a trapezoid lacks the projection property on its short side', () => {
  expect(modeReason(floorOfVertices([polygon('0,0 3,0 2,1 1,1')], 0.1), 0.1)).toMatch(/from \[2, 1\] to \[1, 1\]$/);
});

test('a side that no disc can touch is a wall for both cells', () => {
  const funnel = [polygon('0,0 2,0.9 2,1.1 0,2'), polygon('2,0.9 3,-3 5,1 3,5 2,1.1')];
  expect(neighborIds(floorOfVertices(funnel, 0.1))).toEqual([[1], [0]]);
  expect(neighborIds(floorOfVertices(funnel, 0.3))).toEqual([[], []]);
});

test('repeated vertices and vertices along a side are ignored', () => {
  const written = [polygon('0,0 0.5,0 1,0 1,0 1,0.5 1,1 0,1 0,0'), polygon('1,0 2,0 2,1 1,1 1,0.3')];
  expect(floorOfVertices(written, 0.1)).toEqual(floorOfVertices([box(0, 0), box(1, 0)], 0.1));
});

test('cells may touch at a corner, be separated, or leave a hole', () => {
  const floor = floorOfVertices([box(1, 0), box(0, 1), box(2, 1), box(1, 2), box(3.01, 1)], 0.1);
  expect(neighborIds(floor)).toEqual([[], [], [], [], []]);
});

test.each<[string, Vertex[][], string[]]>([
  ['a concave vertex', [box(5, 5), polygon('0,0 2,0 1,0.5 2,2 0,2')], ['cell 2 is concave at [1, 0.5]']],
  ['a spike', [polygon('0,0 3,0 2,0 2,2 0,2')], ['cell 1 is concave at [3, 0]']],
  ['a line', [polygon('0,0 1,1 2,2')], ['cell 1 has no area, or crosses itself']],
  ['a point', [polygon('1,1 1,1 1,1')], ['cell 1 has no area, or crosses itself']],
  ['a bow tie', [polygon('0,0 1,1 1,0 0,1')], ['cell 1 has no area, or crosses itself']],
  ['a star', [polygon('0,3 2,-3 -3,1 3,1 -2,-3')], ['cell 1 has no area, or crosses itself']],
  ['a small cell', [box(0, 0), box(1, 0, 0.19)], ['cell 2 is too small for a disc of radius 0.1']],
  ['a huge cell', [box(0, 0, 2e5, 2e5)], ['cell 1 is wider than the limit of 100000']],
  ['duplicate cells', [box(0, 0), box(0, 0).reverse()], ['cells 1 and 2 overlap']],
  ['a cross', [box(0, 1, 3), box(1, 0, 1, 3)], ['cells 1 and 2 overlap']],
  ['bricks', [box(0, 0, 2), box(0, 1), box(1, 1)], ['the side of cell 1 from [2, 1] to [0, 1] meets cells 2 and 3']],
  [
    'bricks with a vertex at the joint',
    [polygon('0,0 2,0 2,1 1,1 0,1'), box(0, 1), box(1, 1)],
    ['the side of cell 1 from [2, 1] to [0, 1] meets cells 2 and 3'],
  ],
  [
    'a step',
    [box(0, 0, 2), box(0, 1)],
    ['the side of cell 1 from [2, 1] to [0, 1] meets cell 2 along only a part of its length'],
  ],
])('rejects %s', (_, polygons, expected) => {
  expect(causes(polygons)).toEqual(expected);
});

test('reports at most 50 flaws', () => {
  expect(causes(Array.from({ length: 2000 }, (_, index) => box(index / 100, 0, 30, 3)))).toHaveLength(50);
});
