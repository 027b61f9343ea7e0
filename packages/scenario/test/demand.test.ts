import { expect, test } from 'vitest';
import { buildScenario, LIMITS } from '../src/index.ts';
import { GRID, loadFiles, messageOf, stored } from './support.ts';

const SCENARIO = `${GRID}demand: { file: day.csv }
colors:
  Köln: { sources: [0-0, 0-1], targets: [3-0] }
  'a, "b"': { sources: [0-2], targets: [3-2], rate: 0.1 }
  idle: { sources: [1-0], targets: [3-1] }`;
const load = (table) => loadFiles({ 'grid.yaml': SCENARIO, 'day.csv': table });
const CLEAN = 'round,color,source,id\n5,Köln,0-1,007\n2,"a, ""b""",,\n1200,Köln,,=x\n';

test('rows become arrivals in order of round, and a color without a rate or a count has no others', () => {
  const scenario = load(CLEAN);
  expect(scenario.demand).toEqual([
    { round: 2, color: 1, cell: 8, id: 'demand-2' },
    { round: 5, color: 0, cell: 4, id: '007' },
    { round: 1200, color: 0, cell: 0, id: '=x' },
  ]);
  expect(scenario.colors.map(({ count }) => count)).toEqual([0, null, 0]);
  expect(stored(scenario)).toStrictEqual(scenario);
});

test("rows without a source go to their color's sources in turn, and round 0 is the first", () => {
  expect(load('color,round\nKöln,0\nKöln,1\nKöln,1').demand.map(({ round, cell }) => [round, cell])).toEqual([
    [1, 0],
    [1, 4],
    [1, 0],
  ]);
  expect(stored(load('round,color\n')).colors[0].count).toBe(0);
});

test.each([
  [
    'semicolons, and a title with commas',
    'Monday, early, all feeds;;;\n;;;\nround;color;source;id\n5;Köln;0-1;007\n2;"a, ""b""";;\n1 200,00;Köln;;=x',
  ],
  ['a byte order mark and CRLF', `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`],
  ['a line that names the separator', `sep=,\n${CLEAN}`],
  [
    'tabs in UTF-16',
    Buffer.from('\uFEFFround\tcolor\tsource\tid\n5\tKöln\t0,1\t007\n2\t"a, ""b"""\n1200\tKöln\t\t=x', 'utf16le'),
  ],
  [
    'another letter case, and spaces',
    CLEAN.replace('round,color,source,id', 'Round , COLOUR,Source,ID').replace('5,Köln,', ' 5.0 , KÖLN ,'),
  ],
  ['an exponent', CLEAN.replace('1200', '1.2E+03')],
  ['empty rows', CLEAN.replaceAll('\n', '\n\n,,,\n')],
  [
    'other columns, in another order',
    'id,note,color,round,source,\n007,"two\nlines",Köln,5,0-1,\n,,"a, ""b""",2,,\n=x,,Köln,1200,,',
  ],
])('a table with %s gives the same scenario', (_, table) => {
  expect(load(table).document).toEqual(load(CLEAN).document);
});

test.each([
  ['Title\n\nround,color\n1,Köln\n\nsoon,Köln', 'day.csv: row 6: expected a round, not "soon"'],
  [
    'round;color\n1.200;Köln',
    'row 2: expected a round, not "1.200". Write a whole number from 0 up, without separators.',
  ],
  ['round,color\n1.5,Köln', 'row 2: expected a round'],
  ['round,color\n1,', 'row 2: the color is missing'],
  ['round,color\n-1,Köln', 'row 2: expected a round'],
  ['round,color\n,Köln', 'row 2: the round is missing'],
  ['round,color\n1,Koln', 'row 2: no color is named "Koln". Did you mean "Köln"?'],
  ['round,color\n1,a, "b"', 'row 2: this row has more fields than the header'],
  ['round,color\n1,"Köln\n2,Köln', 'row 2: a quote is not closed here'],
  ['round,color,source\n1,Köln,0-2', 'row 2: "0-2" is not among the sources of "Köln": 0-0, 0-1.'],
  ['round,color,source\n1,Köln,01-Mar', 'format the column as text'],
  ['round,color,id\n1,Köln,p\n2,idle,p', 'row 3: the id "p" is also in row 2'],
  [`round,color,id\n1,Köln,${'ö'.repeat(65)}`, 'row 2: the id is longer than the limit of 128 bytes'],
  ['round,color,Round\n1,Köln,2', 'row 1: there are two columns named round'],
  ['time,color\n1,Köln', 'day.csv: none of the first 50 rows names the columns round and color'],
  ['', 'day.csv: none of the first 50 rows'],
  [Buffer.from('round,color\n1,Köln', 'latin1'), 'day.csv:2: this line is not valid UTF-8'],
  [`round,color\n${'1,idle\n'.repeat(LIMITS.demandRows + 1)}`, 'more rows than the limit of 250,000'],
])('names the cause of mistake %#', (table, message) => {
  expect(messageOf(() => load(table))).toContain(message);
});

test('a stored scenario cannot name a file of demand', () => {
  const { document } = load(CLEAN);
  expect(messageOf(() => buildScenario({ ...document, demand: { file: 'day.csv' } }))).toContain(
    'cannot name another file',
  );
  expect(messageOf(() => buildScenario({ ...document, demand: {} }))).toContain('give either file or csv');
});

test.each([
  ['round,color,note,due\n1,idle,a,b', []],
  ['round,color,Quantity\n1,idle,20', ['row 1: the column "quantity" is ignored. Each row is one entity.']],
  ['round,color,sources,parcel id\n1,idle,1-0,p', ['Did you mean "source"?', 'Did you mean "id"?']],
  ['round,color', ['the table has no rows']],
])('warns of what table %# probably meant', (table, expected) => {
  const warnings = [];
  loadFiles({ 'grid.yaml': SCENARIO, 'day.csv': table }, { warn: (text) => warnings.push(text) });
  expect(warnings).toEqual(expected.map((text) => expect.stringContaining(text)));
});
