// One-way sides, walls, zones, and the settings of a color.
import { oneWayStepsOf } from '@cellflow/geometry';
import { expect, test } from 'vitest';
import { parseScenario } from '../src/index.ts';
import { BLUE, GRID, rejectionOf, stored } from './support.ts';

const stepsOf = ({ floor }) => oneWayStepsOf(floor).map((step) => step.map((id) => floor.cells[id].name).join('>'));
const drawn = (...rows) =>
  parseScenario(`layout: { map: ${JSON.stringify(rows)} }\ncolors: { a: { sources: [0-0], targets: [1-0] } }`);

test('an arrow makes the sides ahead and behind one-way, and leaves the other two alone', () => {
  expect(stepsOf(drawn('...', '.>.', '...'))).toEqual(['0-1>1-1', '1-1>2-1']);
  expect(stepsOf(drawn('>V', '^<'))).toEqual(['0-0>1-0', '1-0>1-1', '0-1>0-0', '1-1>0-1']);
  expect(stepsOf(drawn('><'))).toEqual(['0-0>1-0', '1-0>0-0']);
});

test('a scenario with every key is stored whole, and one with only their defaults stores none of them', () => {
  const scenario = parseScenario(`layout: { map: ['.>..', '....'], tile: 2, origin: [10, -4] }
oneWay: [[[0, 1], [1, 1], 2-1]]
walls: [[3-0, 3-1]]
zones: [{ cells: [{ at: [15, -1] }, 0-0], speed: 0.05 }, { cells: [0-0, 3-0], speed: 0.05 }]
colors: { a: { sources: [0-0], targets: [3-0], rate: 0.1, arrivals: Poisson, priority: -2, dwell: 7 } }`);
  expect(stepsOf(scenario)).toEqual(['0-0>1-0', '1-0>2-0', '3-0>3-1', '0-1>1-1', '1-1>2-1', '3-1>3-0']);
  expect([[...scenario.speeds.keys()], scenario.floor.cells[5].center]).toEqual([[0, 3, 6], { x: 13, y: -1 }]);
  expect(scenario.colors[0]).toMatchObject({ arrivals: 'poisson', priority: -2, dwell: 7 });
  expect(stored(scenario)).toStrictEqual(scenario);

  const defaults = `${GRID}oneWay: []\nzones: []\n${BLUE.replace(']] }', ']], priority: 0, dwell: 0, arrivals: even }')}`;
  expect(JSON.stringify(parseScenario(defaults).document)).toBe(JSON.stringify(parseScenario(GRID + BLUE).document));
});

const colorWith = (keys) => `${GRID}colors: { a: { sources: [0-0], targets: [1-0], ${keys} } }`;

test.each([
  [`${GRID}${BLUE}oneWay: [[0-0, 2-0]]`, '3: oneWay[0][1]: cell 2-0 is no neighbor of cell 0-0'],
  [`${GRID}${BLUE}oneWay: [[0, 0], [1, 0]]`, 'Put each list in brackets of its own'],
  [`${GRID}${BLUE}oneWay: [[0-0]]`, 'two or more cells'],
  [
    `${GRID}${BLUE}oneWay: [[0-0, 1-0], [1-0, 0-0]]`,
    'oneWay[1][1]: the side from 1-0 to 0-0 is one-way in the other direction too',
  ],
  [`layout: { map: '.>..' }\n${BLUE}oneWay: [[1-0, 0-0]]`, 'one-way in the other direction too'],
  [`${GRID}${BLUE}zones: [{ cells: [0-0], speed: 0.3 }]`, 'zones[0].speed: the speed 0.3 is more than the radius 0.2'],
  [`${GRID}${BLUE}zones: [{ cells: [0-0], speed: 0 }]`, 'zones[0].speed: expected a number'],
  [
    `${GRID}${BLUE}zones: [{ cells: [0-0], speed: 0.1 }, { cells: [0-0], speed: 0.2 }]`,
    'cell 0-0 is also in a zone of speed 0.1',
  ],
  [`${GRID}${BLUE}zones: [{ cells: [[0.5, 1.5]], speed: 0.1 }]`, 'write { at: [0.5, 1.5] }'],
  [`${GRID}${BLUE}zones: [{ cells: [{ at: [9, 9] }], speed: 0.1 }]`, 'no cell covers the point [9, 9]'],
  [colorWith('arrivals: poisson'), 'Poisson arrivals need a rate'],
  [colorWith('arrivals: poisson, rate: 11'), 'more than the limit of 10'],
  [colorWith('arrivals: poison, rate: 1'), 'Did you mean "poisson"?'],
  [colorWith('priority: high'), 'priority: expected a whole number, not "high"'],
  [colorWith('dwell: -1'), 'dwell: expected a whole number from 0 to 1,000,000'],
  [`layout: { map: '....', tile: 0.3 }\n${BLUE}`, 'a square of side 0.3 is too small for a disc of radius 0.2'],
  [`layout: { map: '....', lonlat: true }\n${BLUE}`, 'only polygons can be in degrees'],
  [`layout: { hexagons: { cols: 2, rows: 2 }, tile: 1 }\n${BLUE}`, 'do not apply to this layout'],
])('rejects mistake %#', (text, message) => {
  expect(rejectionOf(text)).toContain(message);
});
