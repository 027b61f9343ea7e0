// GeoJSON as people have it: rooms of any shape, names, and degrees.
import { expect, test } from 'vitest';
import { loadFiles, messageOf, stored, withoutFeatures } from './support.ts';

const box = (left, top, right, bottom) => [
  [left, top],
  [right, top],
  [right, bottom],
  [left, bottom],
  [left, top],
];
const ROOMS = {
  hall: [
    [
      [0, 0],
      [10, 0],
      [10, 2],
      [2, 2],
      [2, 8],
      [0, 8],
      [0, 0],
    ],
  ],
  Store: [box(2, 2, 8, 8), box(4, 4, 6, 6)],
  101: [box(8, 2, 10, 5)],
};
const MAP = ['.....', '.....', '..#.#', '....#'].join('\n');

function geoJson(convert = (point) => point) {
  const feature = (name, type, coordinates) => ({
    type: 'Feature',
    properties: { name },
    geometry: { type, coordinates },
  });
  const rooms = Object.entries(ROOMS).map(([name, rings]) =>
    feature(
      name,
      'Polygon',
      rings.map((ring) => ring.map(convert)),
    ),
  );
  const points = [feature('door', 'Point', convert([1, 7])), feature('pillar', 'Point', convert([5, 5]))];
  return JSON.stringify({ type: 'FeatureCollection', levels: [0], features: [...rooms, ...points] });
}

/** At 60° south a degree is 55,800 m to the east, and 111,412 m to the north. These are written to a centimeter. */
const degreesFrom =
  (longitude) =>
  ([x, y]) =>
    [((longitude + x / 55_800 + 180) % 360) - 180, -60 + y / 111_412].map((value) => Number(value.toFixed(7)));
const load = (keys, rest, file = geoJson(), options = {}) =>
  loadFiles({ 'a.yaml': `layout: { file: a.geojson, ${keys} }\n${rest}`, 'a.geojson': file }, options);
const flow = (source, target) => `colors: { a: { sources: [${source}], targets: [${target}] } }`;

test('tile keeps the squares that lie within the rooms, in their own coordinates', () => {
  const shifted = loadFiles({ 'a.geojson': geoJson(([x, y]) => [x + 500.25, y - 70]) }, { tile: '2' });
  expect(shifted.document.layout).toEqual({ map: MAP, tile: 2, origin: [500.25, -70] });
  expect([shifted.floor.cells[0].center, shifted.floor.mode]).toEqual([{ x: 501.25, y: -69 }, 'many']);
  expect(stored(shifted)).toStrictEqual(withoutFeatures(shifted));
});

test('a feature names all its cells, or its middle one where a single cell is meant', () => {
  const { document } = load(
    'tile: 2',
    `${flow('hall, door', '101')}
zones: [{ cells: [store], speed: 0.05 }]
oneWay: [[Store, 101]]
initial: [{ color: a, cell: { at: [7.5, 7.5] } }]`,
  );
  expect(document).toMatchObject({
    colors: [{ sources: ['1-0', '0-3'], targets: ['4-1'] }],
    zones: [{ cells: ['1-1', '2-1', '3-1', '1-2', '3-2', '1-3', '2-3', '3-3'] }],
    oneWay: [['3-1', '4-1']],
    initial: [{ cell: '3-3' }],
  });
});

test("without tile a feature names its polygon, and a cell's number goes before a name", () => {
  const features = ['2', 'east'].map((name, x) => ({
    type: 'Feature',
    properties: { name },
    geometry: { type: 'Polygon', coordinates: [box(x, 0, x + 1, 1)] },
  }));
  const file = JSON.stringify({ type: 'FeatureCollection', features });
  expect(load('', flow('{ at: [0.5, 0.5] }', 'east'), file).colors[0]).toMatchObject({ sources: [0], targets: [1] });
  expect(load('', flow('1', "'2'"), file).colors[0].targets).toEqual([1]);
});

test.each([-70.5, 179.99995])(
  'lonlat gives the same cells at longitude %d, and points are in degrees too',
  (longitude) => {
    const convert = degreesFrom(longitude);
    const scenario = load('tile: 2, lonlat: true', flow('door', `{ at: [${convert([9, 3])}] }`), geoJson(convert));
    expect(scenario.document).toMatchObject({
      layout: { map: MAP, yUp: true },
      colors: [{ sources: ['0-3'], targets: ['4-1'] }],
    });
    expect(stored(scenario)).toStrictEqual(withoutFeatures(scenario));
  },
);

test('degrees with only six decimals lose no squares to their rounding', () => {
  const coarse = (point) => degreesFrom(8.1234567)(point).map((value) => Number((value + 4e-7).toFixed(6)));
  expect(loadFiles({ 'a.geojson': geoJson(coarse) }, { tile: 2, lonlat: true }).document.layout.map).toBe(MAP);
});

test('features of one name give a source each, and a name that is also a cell brings a warning, as does Web Mercator', () => {
  const warnings = [];
  const file = JSON.parse(geoJson().replace('"door"', '"101"').replace('"Store"', '"1-0"'));
  file.features.push({ type: 'Feature', geometry: null });
  file.crs = { type: 'name', properties: { name: 'urn:ogc:def:crs:EPSG::3857' } };
  const { document } = load('tile: 2', flow('101', '1-0'), JSON.stringify(file), {
    warn: (text) => warnings.push(text),
  });
  expect(document.colors).toMatchObject([{ sources: ['4-1', '0-3'], targets: ['1-0'] }]);
  expect(warnings).toEqual([
    expect.stringContaining('Web Mercator'),
    expect.stringContaining('"1-0" names both a cell and another feature'),
  ]);
});

test('degrees are taken for lengths only with a warning, which lonlat: false silences', () => {
  const warningsWith = (keys) => {
    const warnings = [];
    const tiny = `${flow('0-0', '1-0')}\nentities: { radius: 0.000002, speed: 0.000001 }`;
    load(`tile: 0.00001, ${keys}`, tiny, geoJson(degreesFrom(10)), { warn: (text) => warnings.push(text) });
    return warnings;
  };
  expect(warningsWith('')).toEqual([expect.stringContaining('look like longitudes and latitudes')]);
  expect(warningsWith('lonlat: "false"')).toEqual([]);
});

test.each([
  ['', flow(1, 2), geoJson(), /has a hole.*\n.*"tile: 1", or pass --tile 1/],
  ['', flow(1, 2), JSON.stringify({ type: 'Polygon', coordinates: ROOMS.hall }), /convex.*\n.*"tile: 1"/],
  ['tile: 1', flow('0-0', '1-0'), geoJson(degreesFrom(10)), /no square of side 1.*\n.*"lonlat: true"/],
  ['tile: 7', flow('0-0', '1-0'), geoJson(), /no square of side 7 lies wholly within/],
  ['tile: 0.001', flow('0-0', '1-0'), geoJson(), /past the limit of 16,777,216 squares/],
  ['tile: 1, lonlat: true', flow('0-0', '1-0'), geoJson(), /meters across.*remove lonlat/],
  ['tile: 1, lonlat: true', flow('0-0', '1-0'), geoJson(([x, y]) => [x, y + 100]), /is not a longitude and a latitude/],
  ['tile: 2', flow('hal', 'door'), geoJson(), /Did you mean the feature "hall"/],
  ['tile: 2', flow('pillar', 'door'), geoJson(), /the feature "pillar" has no cell/],
  ['tile: 2, name: x', flow('hall', 'door'), geoJson(), /the file holds one floor/],
])('refuses mistake %# by its cause', (keys, rest, file, message) => {
  expect(messageOf(() => load(keys, rest, file))).toMatch(message);
});
