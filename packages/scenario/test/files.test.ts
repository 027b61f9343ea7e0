import { describe, expect, test } from 'vitest';
import { buildScenario, LIMITS } from '../src/index.ts';
import { BLUE, GRID, loadFiles, messageOf, PLAIN } from './support.ts';

const MAP = 'type octile\nheight 2\nwidth 4\nmap\n.GSE\nT@.W\n';
const SCEN = 'version 1\n0\tmy yard.map\t4\t2\t0\t0\t2\t1\t2.41\n0\tmy yard.map\t4\t2\t3\t0\t1\t0\t2\n';
const YARD = {
  'yard.yaml': 'layout:\n  file: yard.map\nflows:\n  file: yard.scen\n  count: 3\n',
  'yard.map': MAP,
  'yard.scen': SCEN,
};

const ring = (x: number): number[][] => [
  [x, 0, 7],
  [x + 1, 0, 7],
  [x + 1, 1, 7],
  [x, 1, 7],
  [x, 0, 7],
];
const hall = (...geometries: unknown[]): Record<string, string> => {
  const features = geometries.map((geometry) => JSON.stringify({ type: 'Feature', properties: null, geometry }));
  return {
    'hall.yaml': 'layout:\n  file: hall.geojson\ncolors:\n  b:\n    sources: [1]\n    targets: [3]\n',
    'hall.geojson': `{ "type": "FeatureCollection", "features": [\n${features.join(',\n')}\n] }\n`,
  };
};
const polygon = (...coordinates: unknown[]): unknown => ({ type: 'Polygon', coordinates });
const HALL = hall(polygon(ring(0)), { type: 'MultiPolygon', coordinates: [[ring(1)], [ring(2).reverse()]] });

test('reads a .map and a .scen into a self-contained document', () => {
  const scenario = loadFiles(YARD);
  expect(scenario.document.layout).toEqual({ map: '....\n##.#' });
  expect(scenario.colors).toEqual([
    { name: 'flow-1', sources: [0], targets: [4], count: 3, rate: null, ...PLAIN },
    { name: 'flow-2', sources: [3], targets: [1], count: 3, rate: null, ...PLAIN },
  ]);
  expect(buildScenario(scenario.document)).toStrictEqual(scenario);
});

test('a .map can be loaded instead of a scenario', () => {
  const files = { 'YARD.MAP': MAP.replace('type octile\n', ''), 'yard.scen': SCEN };
  expect(loadFiles(files, { scen: 'yard.scen', take: 1 }).colors).toMatchObject([{ sources: [0], targets: [4] }]);
  const bare = loadFiles(files);
  expect([bare.floor.cells.length, bare.colors.length]).toEqual([5, 0]);
  expect(buildScenario(bare.document)).toStrictEqual(bare);
});

test('reads GeoJSON polygons in their order', () => {
  const scenario = loadFiles(HALL);
  expect(scenario.floor.cells.map(({ center }) => center.x)).toEqual([0.5, 1.5, 2.5]);
  expect(scenario.floor.cells[1]?.neighbors.map(({ id }) => id)).toEqual([0, 2]);
  expect(buildScenario(scenario.document)).toStrictEqual(scenario);
});

describe.each([
  ['a map', YARD],
  ['GeoJSON', HALL],
])('%s gives the same scenario', (_, files) => {
  test.each<[string, (text: string) => string | Buffer]>([
    ['with a byte order mark', (text) => `\uFEFF${text}`],
    ['in UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['in big-endian UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['in UTF-16 without a byte order mark', (text) => Buffer.from(text, 'utf16le')],
    ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['with CR', (text) => text.replaceAll('\n', '\r')],
    ['with trailing spaces', (text) => text.replaceAll('\n', ' \t\n')],
    ['with blank lines', (text) => `\n${text.replaceAll('\n', '\n\n')}`],
    ['with no final newline', (text) => text.trimEnd()],
    ['in lower case', (text) => text.toLowerCase()],
    ['in upper case', (text) => (text.startsWith('layout') ? text : text.toUpperCase().replaceAll('NULL', 'null'))],
  ])('%s', (_, save) => {
    const saved = Object.fromEntries(Object.entries(files).map(([name, text]) => [name, save(text)]));
    expect(loadFiles(saved)).toStrictEqual(loadFiles(files));
  });
});

test.each<[Record<string, string | Buffer>, string]>([
  [{ 'yard.yaml': YARD['yard.yaml'] }, 'yard.yaml:2: layout.file: yard.map: cannot be read: there is no such file'],
  [{ 'a.yaml': `layout: { file: . }\n${BLUE}` }, 'it is a folder'],
  [{ 'a.yaml': Buffer.from(`${GRID}# café\n`, 'latin1') }, 'a.yaml:2: this line is not valid UTF-8'],
  [{ 'a.yaml': Buffer.from([0x1f, 0x8b, 8, 0, 0]) }, 'a.yaml: this is not UTF-8 or UTF-16 text'],
  [{ 'a.map': Buffer.alloc(LIMITS.fileBytes + 1) }, 'larger than the limit of 64 MiB'],
  [{ 'yard.scen': SCEN }, 'give this as --scen'],
  [{ ...YARD, 'yard.map': MAP.replace('T@.W\n', '') }, 'yard.map:2: the height is given as "2", but the map\'s is 1'],
  [{ ...YARD, 'yard.map': MAP.replace('@', '?') }, 'yard.map:6: "?" in column 1 is not part of a map'],
  [
    { ...YARD, 'yard.scen': SCEN.replace('4\t2', '2\t4') },
    'yard.scen:2: this row is for "my yard.map", 2 wide and 4 high',
  ],
  [{ ...YARD, 'yard.scen': SCEN.replace('3\t0', '3\t1') }, 'yard.scen:3: sources[0]: [3, 1] is a wall'],
  [{ ...YARD, 'yard.scen': `${SCEN}0\tyard.map\t4\t2\t0\n` }, 'yard.scen:4: this is not a row'],
  [{ ...YARD, 'yard.yaml': `${YARD['yard.yaml']}  take: 3` }, '3 rows are asked for, but the file has 2'],
  [
    hall(polygon(ring(0)), polygon(ring(0.5))),
    'hall.geojson:3: features[1].geometry.coordinates: cells 1 and 2 overlap',
  ],
  [hall(polygon(ring(0), ring(0))), 'has a hole'],
  [hall({ type: 'Point', coordinates: [0, 0] }), 'hall.geojson:2: features[0].geometry: expected a GeoJSON polygon'],
  [
    hall(
      polygon([
        [0, 0],
        [1, 0],
        [1, null],
      ]),
    ),
    'coordinates[0][2]: expected a position',
  ],
  [hall(...[0, 1].map((x) => polygon(ring(x).map((point) => point.map((value) => 48 + value / 1e4))))), 'longitudes'],
  [{ ...HALL, 'hall.geojson': '{\n"type" 1 }' }, 'hall.geojson:2: not valid JSON'],
  [{ ...HALL, 'hall.geojson': '{ "coordinates": [1,\n2,\nNaN,\n4, 5, 6, 7, 8] }' }, 'hall.geojson:3: not valid JSON'],
  [{ ...HALL, 'hall.geojson': '['.repeat(1000) }, 'nesting is deeper'],
])('rejects invalid input %#', (files, expected) => {
  expect(messageOf(() => loadFiles(files))).toContain(expected);
});
