import { join, sep } from 'node:path';
import { InputError } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { loadSweep, range, type Sweep, type SweepOverrides } from '../src/index.ts';
import { folderWith } from './support.ts';

function read(text: string | Buffer, overrides?: SweepOverrides, files = {}): Sweep {
  const folder = folderWith({ 'mine.yaml': text, ...files });
  try {
    return loadSweep(join(folder, 'mine.yaml'), overrides);
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.message.replaceAll(folder + sep, '')) : error;
  }
}

const varying = (...lines: string[]): string => `scenario: floor.yaml\nvary:\n  ${lines.join('\n  ')}\n`;

test("every combination becomes a point, and the seed defaults to the scenario's", () => {
  const sweep = read(varying('batch: [1, 4]', 'entities.speed: [0.05, 0.2]'));
  expect(sweep).toMatchObject({ name: 'mine', rounds: 2500, seeds: [7] });
  expect(sweep.points.map(({ values }) => values)).toEqual([
    [1, 0.05],
    [4, 0.05],
    [1, 0.2],
    [4, 0.2],
  ]);
  expect(sweep.points[3]?.document).toMatchObject({ batch: 4, entities: { radius: 0.2, gap: 0.05, speed: 0.2 } });
});

test('the file or the command line chooses the measure to plot', () => {
  const text = `${varying('batch: [1]')}plot: trips.p95\n`;
  expect([read(text).plot, read(text, { plot: 'throughput' }).plot]).toEqual(['trips.p95', 'throughput']);
  expect(loadSweep('length', { plot: 'trips.mean' }).plot).toBe('trips.mean');
  expect(() => read(text.replace('p95', 'p96'))).toThrow(/mine.yaml:4: plot.*trips\.p95/);
});

test.each([
  ['randomFaults.fail: [0.5]', { randomFaults: { fail: 0.5, recover: 0 } }],
  ['colors.*.rate: [0.1]', { colors: [{ rate: 0.1 }, { rate: 0.1 }] }],
  ['colors.v1.2.count: [3]', { colors: [{ name: 'blue' }, { name: 'v1.2', count: 3 }] }],
  ['colors.blue.targets: [[[2, 2]]]', { colors: [{ targets: ['2-2'] }, {}] }],
  ['faults[0].round: [5]', { faults: [{ round: 5, fail: ['0-0'] }] }],
  ['faults: [~]', { faults: [] }],
  ['layout: [{ squares: { cols: 4, rows: 5 } }]', { layout: { squares: { cols: 4, rows: 5 } } }],
  ['Entities: { GAP: ["0.1"] }', { entities: { gap: 0.1 } }],
])('%s is applied to the scenario', (line, expected) => {
  expect(read(varying(line)).points[0]?.document).toMatchObject(expected);
});

test('a file among the values is resolved relative to the scenario', () => {
  const files = {
    'floor.yaml': 'layout: { file: a.map }\ncolors: { b: { sources: [0-0], targets: [1-0] } }',
    'a.map': '..',
    'b.map': '...',
  };
  const { points } = read(varying('layout.file: [a.map, b.map]'), {}, files);
  expect(points.map(({ document }) => document.layout)).toEqual([{ map: '..' }, { map: '...' }]);
});

test('seeds are a count or a list, and the command line overrides the file', () => {
  const text = varying('batch: [1]');
  expect(read(`${text}seeds: 3`).seeds).toEqual([1, 2, 3]);
  expect(read(`${text}seeds: [9, 0]\nrounds: 10`)).toMatchObject({ seeds: [9, 0], rounds: 10 });
  expect(read(`${text}seeds: [9]\nrounds: 10`, { seeds: 2, rounds: 5 })).toMatchObject({ seeds: [1, 2], rounds: 5 });
});

test('UTF-16 with a byte order mark and CRLF reads the same', () => {
  const text = varying('batch: [1, 4]');
  expect(read(Buffer.from(`\uFEFF${text.replaceAll('\n', ' \r\n')}`, 'utf16le'))).toEqual(read(text));
});

const list = (count: number): string => `[${range(1, count).join(', ')}]`;

test.each([
  [
    varying('entities.sped: [1]'),
    'mine.yaml:3: vary["entities.sped"]: the scenario has no "sped" here. Did you mean "speed"?',
  ],
  [varying('colors.purple.rate: [1]'), 'the scenario has no "purple" here. Use blue or v1.2.'],
  [varying('batch:', '  - 1', '  - 0'), 'mine.yaml:5: vary.batch[1]: expected a whole number from 1 up, not 0.'],
  [varying('batch: 4'), 'mine.yaml:3: vary.batch: expected a list of one or more values, not 4.'],
  [varying('batch: [2, 2]'), 'vary.batch[1]: 2 is listed twice. Keep one.'],
  [varying('entities.gap: [0,1, 0,2]'), '0 is listed twice'],
  [varying('seed: [1, 2]'), 'mine.yaml:3: vary.seed: seeds and rounds are not varied here.'],
  [
    varying('colors.*.rate: [1]', 'colors.blue.rate: [2]'),
    'mine.yaml:4: vary["colors.blue.rate"]: colors.*.rate sets this',
  ],
  [
    varying('entities.speed: [0.1, 0.3]'),
    /^mine.yaml:2: vary: .* with entities.speed = 0.3:\nfloor.yaml:1: .* more than the radius/,
  ],
  [`${varying('batch: [1]')}seeds: [1, 1]`, 'mine.yaml:4: seeds[1]: seed 1 is listed twice.'],
  [`${varying('batch: [1]')}seeds: 1e9`, 'mine.yaml:4: seeds: expected a whole number from 1 to 10,000'],
  [`${varying('batch: [1]')}round: 5`, 'mine.yaml:4: round: unknown key. Did you mean "rounds"?'],
  [
    varying(`batch: ${list(100)}`, `faults.0.round: ${list(100)}`),
    '10,000 combinations are more than the limit of 2,000.',
  ],
  [varying('batch: [1]', `faults.0.round: ${list(101)}`), '101 lines in one plot are more than the limit of 100.'],
  [`${varying(`batch: ${list(11)}`)}seeds: 10000`, '110,000 runs are more than the limit of 100,000.'],
  [
    'scenario: gone.yaml\nvary: { batch: [1] }',
    'mine.yaml:1: scenario: gone.yaml: cannot be read: there is no such file.',
  ],
  ['scenario: floor.yaml\nvary: {}', 'mine.yaml:2: vary: nothing is varied.'],
  ['scenario: floor.yaml', 'vary: this is missing.'],
  ['layout: { squares: { cols: 2, rows: 2 } }', 'this is a scenario. Write a sweep file'],
  ['', 'a sweep is a mapping with the keys scenario and vary, but this is nothing.'],
])('rejects invalid input %#', (text, message) => {
  expect(() => read(text)).toThrow(InputError);
  expect(() => read(text)).toThrow(message);
});

test('rejects invalid command-line arguments', () => {
  expect(() => loadSweep('lenght')).toThrow('"lenght" is neither an experiment nor a file. Did you mean "length"?');
  expect(() => loadSweep('gap', { policy: 'papr' })).toThrow(/^--policy: .* Did you mean "paper"\?/);
  expect(() => loadSweep('gap', { seeds: 10_000 })).toThrow('--seeds: that is too many runs. Give 952 or fewer.');
  expect(() => read(varying('policy: [paper]'), { policy: 'paper' })).toThrow('varied here and set by --policy');
});

test('the example is valid', () => {
  expect(loadSweep(join(import.meta.dirname, '../../../examples/sweeps/batch.yaml')).points).toHaveLength(12);
});
