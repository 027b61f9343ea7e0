import { decode, encode } from '@msgpack/msgpack';
import { expect, test } from 'vitest';
import { buildScenario, findCell, parseScenario } from '../src/index.ts';
import { BLUE, GRID, messageOf, PLAIN } from './support.ts';

const FULL = `${GRID}
entities: { radius: 0.125, gap: -0.0, speed: 0.125 }
colors:
  2: { sources: [[0, 0], 0-1], targets: ['3,0'], count: 0 }
  1: &shared { sources: [[0, 0]], targets: [[3, 2]], rate: 0.5 }
  __proto__: *shared
  constructor: { <<: *shared, count: 7 }
  007: *shared
  <img src=x onerror=alert(1)> 👩‍🚒: *shared
placement: random
seed: 9007199254740991
initial:
  - { color: 1, cell: [1, 1], at: [1.25, 1.75] }
  - { color: __proto__, cell: [2, 1] }
  - { color: 1, cell: [1, 1], at: [1.5, 1.75] }
faults:
  - { round: 9, recover: [[1, 0]] }
  - { round: 2, fail: [[2, 0]] }
  - { round: 2, fail: [[1, 0], [2, 0]] }
randomFaults: { fail: 0.01 }
`;

test('fills in the defaults', () => {
  expect(parseScenario(GRID + BLUE)).toMatchObject({
    entities: { radius: 0.2, gap: 0.05, speed: 0.1 },
    colors: [{ name: 'blue', sources: [0], targets: [3], count: null, rate: null, ...PLAIN }],
    policy: 'paper',
    batch: 16,
    placement: 'center',
    seed: 1,
    initial: [],
    faults: [],
    randomFaults: null,
  });
});

test('accepts any color name, and keeps the order of the colors', () => {
  const { colors } = parseScenario(FULL);
  const names = ['2', '1', '__proto__', 'constructor', '007', '<img src=x onerror=alert(1)> 👩‍🚒'];
  expect(colors.map(({ name }) => name)).toEqual(names);
  expect(colors[0]).toEqual({ name: '2', sources: [0, 4], targets: [3], count: 0, rate: null, ...PLAIN });
  expect(colors[3]).toEqual({ name: 'constructor', sources: [0], targets: [11], count: 7, rate: 0.5, ...PLAIN });
});

test('numbers initial entities by color, and gives their positions relative to the centroid', () => {
  expect(parseScenario(FULL).initial).toEqual([
    { id: '1.initial.1', color: 1, cell: 5, x: -0.25, y: 0.25 },
    { id: '__proto__.initial.1', color: 2, cell: 6, x: 0, y: 0 },
    { id: '1.initial.2', color: 1, cell: 5, x: 0, y: 0.25 },
  ]);
});

test('merges and sorts faults', () => {
  expect(parseScenario(FULL).faults).toEqual([
    { round: 2, fail: [1, 2], recover: [] },
    { round: 9, fail: [], recover: [1] },
  ]);
});

test('the stored document round-trips through JSON and MessagePack, including overrides', () => {
  const scenario = parseScenario(FULL, { seed: '12' });
  expect(scenario.seed).toBe(12);
  expect(buildScenario(JSON.parse(JSON.stringify(scenario.document)))).toStrictEqual(scenario);
  expect(buildScenario(decode(encode(scenario.document)))).toStrictEqual(scenario);
  expect(parseScenario(JSON.stringify(scenario.document, null, '\t'))).toStrictEqual(scenario);
});

test('letter case, quoted numbers and empty values make no difference', () => {
  const loose = `LAYOUT: { Squares: { COLS: '4', Rows: 3.0 } }\n${BLUE}Policy: PAPER\nfaults:\n---\n`;
  expect(parseScenario(loose)).toEqual(parseScenario(GRID + BLUE));
});

test('a stored document cannot name a file', () => {
  expect(messageOf(() => buildScenario({ layout: { file: 'a.map' }, colors: [] }))).toMatch(/^layout.file: a stored/);
});

test('finds the cell that a user names', () => {
  const squares = parseScenario(GRID + BLUE);
  expect(['3-1', '3,1', ' [3, 1] '].map((text) => findCell(squares, text))).toEqual([7, 7, 7]);
  expect(messageOf(() => findCell(squares, '7'))).toMatch(/a name such as 0-0/);
  expect(messageOf(() => findCell(squares, '1-3'))).toMatch(/off the floor.*did you mean \[3, 1\]\?/);
  const hexagons = buildScenario({ layout: { hexagons: { cols: 5, rows: 4 } }, colors: [] });
  expect(findCell(hexagons, '17')).toBe(16);
  for (const text of ['0', '21', '1-1']) expect(messageOf(() => findCell(hexagons, text))).toMatch(/from 1 to 20\.$/);
});
