import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { Summary, Trips } from '@cellflow/history';
import { expect, test } from 'vitest';
import { figureOf } from '../src/figure.ts';
import { Output, type ParameterValue, type PointResult, type Sweep } from '../src/index.ts';
import { plot } from '../src/plot.ts';
import { runsTable, summaryTable } from '../src/tables.ts';
import { folderWith, SCENARIO } from './support.ts';

/** A color's trips take as many rounds as it has deliveries, or a few more. */
function tripsOf(count: number): Trips {
  const lengths = count > 0 ? { mean: count, p95: count + 1, max: count + 2 } : { mean: null, p95: null, max: null };
  return { ...lengths, longestWait: 5, backlog: null };
}

function run(delivered: Summary['delivered']): Summary {
  const trips = Object.fromEntries(Object.entries(delivered).map(([color, count]) => [color, tripsOf(count)]));
  return {
    rounds: 100,
    placed: 50,
    delivered,
    onGrid: 4,
    stranded: 1,
    jammed: 0,
    trips,
    violations: [],
    digest: 'abc',
  };
}

function result(values: ParameterValue[], counts: number[], recorded?: number): PointResult {
  return { point: { values, document: {}, recorded }, runs: counts.map((count) => run({ blue: count })) };
}

function sweepOf(names: string[], seeds = [1]): Sweep {
  return { name: 'mine', parameters: names.map((name) => ({ name, label: name })), points: [], rounds: 100, seeds };
}

const TRIP_COLUMNS = ['trips.mean', 'trips.p95', 'trips.max', 'trips.longestWait', 'trips.backlog'];

const textsOf = (svg: string): string[] => [...svg.matchAll(/<text[^>]*>([^<]*)</g)].map(([, text = '']) => text);

test('the summary has statistics across seeds, and the recorded points', () => {
  const results = [result([1], [10, 20, 30], 0.25), result([2], [10, 10, 10])];
  expect(summaryTable(sweepOf(['batch'], [1, 2, 3]), results)).toBe(
    'batch,rounds,seeds,throughput,deviation,least,most,recorded,' +
      `${TRIP_COLUMNS.map((name) => `${name},${name}.deviation,${name}.least,${name}.most`).join()}\n` +
      '1,100,3,0.2,0.1,0.1,0.3,0.25,20,10,10,30,21,10,11,31,22,10,12,32,5,0,5,5,,,,\n' +
      '2,100,3,0.1,0,0.1,0.1,,10,0,10,10,11,0,11,11,12,0,12,12,5,0,5,5,,,,\n',
  );
});

test('a run with no delivery is left out of the statistics of trip lengths', () => {
  expect(summaryTable(sweepOf(['x'], [1, 2]), [result([1], [0, 10])]).split('\n')[1]).toBe(
    '1,100,2,0.05,0.070710678,0,0.1,10,,10,10,11,,11,11,12,,12,12,5,0,5,5,,,,',
  );
});

test('the table of runs has a column for each color, whatever its name', () => {
  const runs = [run({ '=A1': 3, 'a,"é"': 4 })];
  expect(runsTable(sweepOf(['x'], [9]), [{ ...result([-1], []), runs }])).toBe(
    '\uFEFFx,seed,rounds,throughput,placed,delivered,onGrid,stranded,jammed,violations,digest,delivered.=A1,"delivered.a,""é""",' +
      `${TRIP_COLUMNS.join()},${TRIP_COLUMNS.map((name) => `${name}.=A1`).join()},` +
      `${TRIP_COLUMNS.map((name) => `"${name}.a,""é"""`).join()}\n` +
      '-1,9,100,0.07,50,7,4,1,0,0,abc,3,4,3.57,5,6,5,,3,4,5,5,,4,5,6,5,\n',
  );
});

test.each([
  ...['=1+1', '+1', '-x', '@x', '3-4', '007', '1e5', 'TRUE', 'March1'].map((name) => [name, `'${name}`]),
  ['paper', 'paper'],
  ['maze1.map', 'maze1.map'],
  ['a;=1', '"a;=1"'],
])('the name %s stays text in a spreadsheet', (name = '', field) => {
  expect(summaryTable(sweepOf(['x']), [result([name], [10])]).split('\n')[1]).toBe(
    `${field},100,1,0.1,,0.1,0.1,10,,10,10,11,,11,11,12,,12,12,5,,5,5,,,,`,
  );
});

test('a plot has its axes, legend, panels, ranges and recorded points', async () => {
  const results = [result([1, 10, 'b'], [10, 30], 0.25), result([2, 9, 'a'], [20, 40])];
  const svg = await plot(figureOf(sweepOf(['across', 'lines', 'panels'], [1, 2]), results));
  const expected = [
    'across',
    'Throughput (entities a round)',
    'lines',
    'Johnson and Mitra',
    '100 rounds; mean and range of 2 seeds',
  ];
  expect(textsOf(svg)).toEqual(expect.arrayContaining(expected));
  expect(textsOf(svg).filter((text) => /^(panels|9$|10$)/.test(text))).toEqual(['panels = b', 'panels = a', '9', '10']);
  // Both ranges are 0.2 long, on an axis of 240 pixels that ends at 0.4.
  const ranges = [...svg.matchAll(/<line [^>]*x2="0" y2="(-[\d.]+)" stroke="#/g)];
  expect(ranges.map(([, height]) => Math.round(Number(height)))).toEqual([-120, -120]);
});

test('a plot of trips has no recorded points, and says how many points have no value', async () => {
  const results = [result([1], [10, 30], 0.25), result([2], [0, 0])];
  const figure = figureOf({ ...sweepOf(['x'], [1, 2]), plot: 'trips.max' }, results);
  expect(figure.marks).toMatchObject([{ x: 1, mean: 22, min: 12, max: 32, recorded: null }]);
  expect(textsOf(await plot(figure))).toEqual(
    expect.arrayContaining([
      'Longest trip (rounds)',
      '100 rounds; mean and range of 2 seeds; no value at 1 of 2 points',
    ]),
  );
  const empty = figureOf({ ...sweepOf(['x']), plot: 'trips.backlog' }, results);
  expect(textsOf(await plot(empty))).toContain('100 rounds; no value at 2 of 2 points');
});

test('names in a plot are escaped', async () => {
  const name = '<b>&"\'\u0007]';
  const svg = await plot(figureOf(sweepOf([name, name, name]), [result([name, name, name], [10])]));
  expect(svg).not.toMatch(/<b>|&(?!amp;|lt;|gt;|quot;)|\p{Cc}./u);
  expect(textsOf(svg).filter((text) => text === '&lt;b&gt;&amp;"\'\\u0007]')).toHaveLength(4);
});

test.each(['constructor', '__proto__', 'a\\', 'a.b[0]'])('the name %s is plotted like any other', async (name) => {
  const results = [result([name, name, name], [10]), result(['x', 'y', name], [20])];
  const texts = textsOf(await plot(figureOf(sweepOf([name, name, name]), results)));
  expect(texts.filter((text) => text === name)).toHaveLength(4);
});

test('existing files are replaced only with overwrite, and a symbolic link is never followed', () => {
  const out = folderWith({});
  symlinkSync(join(out, 'floor.yaml'), join(out, 'mine.svg'));
  const sweep = sweepOf(['x']);
  expect(() => new Output(sweep, { out })).toThrow(/mine\.svg exists\. Give another --out, or add --overwrite\./);
  expect(() => new Output(sweep, { out: join(out, 'floor.yaml', 'in') })).toThrow('is not a writable folder');

  new Output(sweep, { out, overwrite: true }).write({ results: [result([1], [10])], svg: '<svg/>' });
  expect(readFileSync(join(out, 'mine.svg'), 'utf8')).toBe('<svg/>');
  expect(readFileSync(join(out, 'floor.yaml'), 'utf8')).toBe(SCENARIO);
});
