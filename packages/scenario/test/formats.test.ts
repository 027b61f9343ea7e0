// The floor files of other tools. Each is read as a layout, and in place of a scenario.
import { hopsTo, oneWayStepsOf } from '@cellflow/geometry';
import { expect, test } from 'vitest';
import { findCell, parseScenario } from '../src/index.ts';
import { BLUE, GRID, loadFiles, messageOf, stored } from './support.ts';

const FLOW = 'colors: { a: { sources: [0-0], targets: [1-0] } }';
const asLayout = (files, keys = '', rest = FLOW) =>
  loadFiles({ 'grid.yaml': `layout: { file: ${Object.keys(files)[0]}, ${keys} }\n${rest}`, ...files });
const flowsOf = ({ colors, floor }) =>
  colors.map(({ name, sources, targets }) => `${name} ${floor.cells[sources[0]].name} ${floor.cells[targets[0]].name}`);

const KIVA = '2,4\n2\n1\n5000\nr.e@\n.@e.\n';
const GRID_ROWS = [
  '0,Induct,1,0,0,inf,inf,inf,1,1',
  '1,Travel,None,0,1,inf,inf,2.5,inf,1',
  '2,Travel,None,1,0,1,inf,inf,1,1',
  '3,Travel,None,1,1,inf,1,inf,inf,1',
  '4,Eject,4,2,0,inf,1,inf,inf,1',
  '5,Travel,None,2,1,inf,inf,inf,inf,1',
  '6,Obstacle,None,3,0,inf,inf,inf,inf,1',
  '7,Obstacle,None,3,1,inf,inf,inf,inf,1',
];
const weighted = (rows) => `Grid size (x, y)\n4,2\nid,type,station,x,y,N,W,S,E,wait\n${rows.join('\n')}\n`;
const NAMED = 'yard: |-\n  !@$\n  .#a\n7: |-\n  ..\n  v#\n';
const INSTANCE = {
  'one.json': JSON.stringify({ mapFile: 'one.map', agentFile: 'one.agents', taskFile: 'one.tasks', teamSize: 3 }),
  'one.map': 'type octile\nheight 2\nwidth 3\nmap\n..E\nS@.\n',
  'one.agents': '# version 2\n4\n0\n5\n3\n1\n',
  'one.tasks': '2\n# errands\n3,1,2\n0\n',
};

test.each([
  ['a Kiva map', { 'a.map': KIVA }, '...#\n.#..'],
  ['a Kiva map with CRLF', { 'a.txt': KIVA.replaceAll('\n', '\r\n') }, '...#\n.#..'],
  ['a sorting grid', { 'a.grid': weighted(GRID_ROWS) }, '...#\n...#'],
  [
    'a weighted Kiva grid, which has no stations',
    { 'a.grid': weighted(GRID_ROWS.map((row) => row.replace(/(,[A-Za-z]+),\w+/, '$1'))) },
    '...#\n...#',
  ],
  ['a file with one named map', { 'a.yaml': 'only: |\n  @$\n  #!' }, '..\n#.'],
  ['an instance', INSTANCE, '...\n.#.'],
  ['a scenario', { 'a.yaml': `layout: { map: '.>.' }\n${FLOW}` }, '.>.'],
])('%s gives the same floor either way, and a run needs it no more', (_, files, map) => {
  const [alone, named] = [loadFiles(files), asLayout(files)];
  expect([alone.document.layout, named.floor]).toEqual([{ map }, alone.floor]);
  expect(stored(named)).toStrictEqual(named);
});

test('in a sorting grid a finite weight is a way out, north is y + 1, and a side with none is a wall', () => {
  const scenario = loadFiles({ 'a.grid': weighted(GRID_ROWS) });
  const hopsFrom = (from, to) => hopsTo(scenario.floor, [findCell(scenario, to)])[findCell(scenario, from)];
  expect([hopsFrom('0-0', '1-0'), hopsFrom('1-0', '0-0'), hopsFrom('2-0', '1-0'), hopsFrom('0-0', '2-1')]).toEqual([
    1, 3, 1, -1,
  ]);
  expect(scenario.document.walls).toEqual([
    ['1-1', '2-1'],
    ['2-0', '2-1'],
  ]);
  const more = asLayout({ 'a.grid': weighted(GRID_ROWS) }, '', `${FLOW}\noneWay: [[1-0, 2-0]]`);
  expect(oneWayStepsOf(more.floor)).toHaveLength(oneWayStepsOf(scenario.floor).length + 1);
});

test('of several named maps, one is picked by its name', () => {
  expect(loadFiles({ 'a.yaml': NAMED }, { map: 'YARD' }).document.layout).toEqual({ map: '...\n.#.' });
  expect(asLayout({ 'a.yaml': NAMED }, 'name: 7').document.layout).toEqual({ map: '..\n.#' });
});

test("an instance has a flow from each agent's start to the end of its task, unless the scenario has its own", () => {
  const all = ['flow-1 0-0 2-0', 'flow-2 2-1 0-0', 'flow-3 0-1 2-0'];
  expect([flowsOf(loadFiles(INSTANCE)), flowsOf(asLayout(INSTANCE, '', ''))]).toEqual([all, all]);
  expect([flowsOf(loadFiles(INSTANCE, { take: 1 })), flowsOf(asLayout(INSTANCE))]).toEqual([
    all.slice(0, 1),
    ['a 0-0 1-0'],
  ]);
  expect(
    asLayout(INSTANCE, '', 'flows: { file: one.json, take: 2, count: 9 }').colors.map(({ count }) => count),
  ).toEqual([9, 9]);

  const warnings = [];
  const idle = loadFiles({ ...INSTANCE, 'one.tasks': '1\n5' }, { warn: (text) => warnings.push(text) });
  expect([idle.colors.length, warnings]).toEqual([
    2,
    [expect.stringContaining('one.agents:4: this agent starts where its task ends')],
  ]);
});

test.each([
  ['a code fence', `\`\`\`yaml\n${GRID}${BLUE}\`\`\`\n`],
  ['no-break spaces', `layout:\n\u00A0\u00A0squares:\u00A0 { cols: 4,\u00A0rows: 3 }\n${BLUE}`],
  [
    'comments in JSON',
    '// a floor\n{ "layout": /* wide */ { "squares": { "cols": 4, "rows": 3 } }, // blue\n"colors": { "blue": { "sources": [[0, 0]], "targets": [[3, 0]] } } }',
  ],
])('a scenario with %s gives the clean result', (_, text) => {
  expect(parseScenario(text)).toEqual(parseScenario(GRID + BLUE));
  expect(asLayout({ 'pasted.txt': text }).floor).toEqual(parseScenario(GRID + BLUE).floor);
});

test('a name keeps its no-break space and its slashes, and a mistake in pasted text keeps its line', () => {
  const name = 'a:\u00A0b//c';
  expect(parseScenario(GRID + BLUE.replace('blue', JSON.stringify(name))).colors[0].name).toBe(name);
  expect(messageOf(() => parseScenario(`\`\`\`\n${GRID}${BLUE}seed: x\n\`\`\``))).toMatch(/^scenario:4: seed/);
});

test.each([
  [
    { 'a.json': '{ "metaInformation": {}, "layouts": [] }' },
    'a.json: this is a VDMA LIF layout. It is a graph of lanes, and no floor',
  ],
  [
    { 'a.building.yaml': 'name: site\nlevels:\n  L1: { lanes: [] }' },
    'this is an Open-RMF building map. It is a graph of lanes, and no floor',
  ],
  [{ 'a.net.xml': '<?xml version="1.0"?>\n<net version="1.9"></net>' }, 'this is a SUMO network'],
  [{ 'a.yaml': 'image: map.pgm\nresolution: 0.05' }, 'this is a ROS occupancy map'],
  [{ 'a.csv': 'round,color' }, 'names it in demand.file'],
  [{ 'a.yaml': NAMED }, 'the file holds 2 POGEMA maps. Pick one of "yard", "7"'],
  [{ 'a.map': KIVA.replace('2,4', '3,4') }, 'a.map:1: the size is given as 3 rows of 4, but the map has 2 of 4'],
  [{ 'a.grid': weighted(GRID_ROWS.slice(1)) }, 'a.grid:2: a grid of 4 by 2 has 8 rows, but this has 7'],
  [
    { 'a.grid': weighted(GRID_ROWS.with(1, GRID_ROWS[0])) },
    'a.grid:5: [0, 0] is outside a grid of 4 by 2, or is listed twice',
  ],
  [{ 'a.grid': weighted(GRID_ROWS.with(1, '1,Travel')) }, 'a.grid:5: "1,Travel" is not a row of the grid'],
  [{ 'a.grid': 'Grid size (x, y)\n9999,9999\n' }, 'more squares than the limit'],
  [{ ...INSTANCE, 'one.agents': '2\n0\n1' }, '3 agents are asked for, but the file has 2'],
  [{ ...INSTANCE, 'one.agents': '3\n4\n0\n1' }, 'one.agents:2: sources[0]: [1, 1] is a wall'],
  [{ ...INSTANCE, 'one.tasks': '1\n(0, 1)' }, 'one.tasks:2: "(0, 1)" is not a list of places'],
  [{ 'one.json': INSTANCE['one.json'] }, 'mapFile: one.map: cannot be read'],
])('refuses file %# by its cause, either way', (files, message) => {
  expect(messageOf(() => loadFiles(files))).toContain(message);
  expect(messageOf(() => asLayout(files, '', ''))).toContain(message);
});

test('a scenario that names itself as its layout is refused', () => {
  expect(messageOf(() => loadFiles({ 'a.yaml': `layout: { file: a.yaml }\n${FLOW}` }))).toContain(
    'names a file itself',
  );
});
