import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../launcher/test/support.ts';
import { createProgram } from '../src/index.ts';
import { cellflow, fileWith, json } from './cellflow.ts';

const lane = { layout: { map: '.....' }, colors: { blue: { sources: [[0, 0]], targets: [[4, 0]] } } };

test('sim records a run, check agrees with it, and frames hash to its digest', async () => {
  const run = join(scratch(), 'run');
  const { seconds, ...result } = await json('sim', 'examples/crossing.yaml', '--rounds', 300, '--out', run);
  expect(result).toMatchObject({ code: 0, rounds: 300, stranded: 0, jammed: 0, violations: [] });
  expect(seconds).toBeGreaterThan(0);
  expect(result.placed).toBe(result.delivered.blue + result.delivered.red + result.onGrid);
  expect(await json('check', run)).toEqual({ ...result, replay: { agrees: true } });

  const [header, ...frames] = (await cellflow('frames', run)).stdout.split(/(?<=\n)/);
  expect(JSON.parse(header)).toMatchObject({
    type: 'header',
    radius: 0.2,
    colors: { blue: { sources: ['0-3'], targets: ['7-3'] } },
  });
  expect(JSON.parse(header).cells[0]).toEqual({
    name: '0-0',
    polygon: [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ],
  });
  expect(frames.map((line) => JSON.parse(line).round)).toEqual(Array.from({ length: 300 }, (_, index) => index + 1));
  expect(createHash('sha256').update(frames.join('')).digest('hex')).toBe(result.digest);
});

test('check fails on a history that has been tampered with, and says where', async () => {
  const run = join(scratch(), 'run');
  await cellflow('sim', fileWith(lane), '--rounds', 40, '--out', run);
  const history = join(run, 'history.jsonl');
  const records = readFileSync(history, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  records[29].changes.find(({ cargo }) => cargo.color !== null).cargo.entities[0].y = 0.45;
  writeFileSync(history, records.map((record) => `${JSON.stringify(record)}\n`).join(''));
  const { code, stdout } = await cellflow('check', run);
  expect(code).toBe(1);
  expect(stdout).toMatch(/BROKEN 2 \(discs stay inside their cells\), round 30/);
  expect(stdout).toMatch(/DIFFERS from round 30/);
});

test('a drain exits with 0 if entities are stranded and with 3 if they are jammed, and explains both', async () => {
  const cut = await cellflow('sim', fileWith({ ...lane, faults: [{ round: 60, fail: [[2, 0]] }] }), '--drain');
  expect(cut).toMatchObject({ code: 0, stdout: expect.stringContaining('blue has no route, because 2-0 is down') });

  const colors = { blue: { ...lane.colors.blue, count: 0 }, red: { sources: [[4, 0]], targets: [[0, 0]], count: 0 } };
  const initial = [
    { color: 'blue', cell: [1, 0] },
    { color: 'red', cell: [2, 0] },
  ];
  const jam = await cellflow('sim', fileWith({ ...lane, colors, initial }), '--rounds', 10, '--drain', '--json');
  expect(jam).toMatchObject({ code: 3, stderr: expect.stringContaining('1-0 faces red on 2-0') });
  expect(JSON.parse(jam.stdout)).toMatchObject({ jammed: 2, rounds: 275 });
});

test('validate prints the cells, mode, routes and lock groups', async () => {
  expect(await json('validate', 'examples/crossing.yaml')).toMatchObject({
    code: 0,
    cells: 64,
    mode: 'many',
    routes: [
      { color: 'blue', source: '0-3', hops: 7 },
      { color: 'red', source: '4-0', hops: 7 },
    ],
    groups: [{ colors: ['blue', 'red'], shared: ['4-3'] }],
  });
  expect((await cellflow('validate', 'examples/hexagons.yaml')).stdout).toMatch(
    /mode +single \(one entity a cell\), because .*cell/,
  );
});

test('validate and up advise against a slow policy, and --json has the advice as a key', async () => {
  const colors = Object.fromEntries([...'abcde'].map((name) => [name, lane.colors.blue]));
  const file = fileWith({ ...lane, colors });
  const { advice } = await json('validate', file);
  expect(advice).toMatch(/5 colors share one lock group.*--policy weave/);
  expect((await cellflow('validate', file)).stdout).toContain(`\nadvice       ${advice}\n`);
  expect(await json('validate', file, '--policy', 'platoon')).toMatchObject({ advice: null });

  const { stdout, stderr } = await cellflow('up', file, '--rounds', 1, '--cells-per-process', 5, '--no-view', '--json');
  expect(stderr.split('\n')).toContain(advice);
  expect(JSON.parse(stdout)).toMatchObject({ rounds: 1, advice });
});

test.each([
  [
    'a source on a wall',
    () => [
      'sim',
      fileWith('layout:\n  map: |\n    .#\n    ..\ncolors:\n  red: { sources: [[1, 0]], targets: [[1, 1]] }\n'),
    ],
    /scenario.yaml:6: colors.red.sources\[0\].*wall.*\[0, 1\]/,
  ],
  ['a missing file', () => ['validate', 'nowhere.yaml'], /nowhere.yaml/],
  ['a map with no flows', () => ['sim', fileWith('type octile\nheight 1\nwidth 2\nmap\n..\n', 'a.map')], /--scen/],
  [
    'a count that is not a plain integer',
    () => ['sim', 'examples/lane.yaml', '--rounds', '1e3'],
    /--rounds.*whole number/,
  ],
  ['an unknown policy', () => ['up', '--policy', 'papr'], /--policy.*paper/],
  ['a drain with no last round', () => ['up', '--drain'], /needs --rounds/],
  [
    'a floor too large for processes',
    () => ['up', fileWith({ ...lane, layout: { squares: { cols: 50, rows: 50 } } })],
    /2500 cells.*cellflow sim/,
  ],
  ['a folder that holds no run', () => ['check', scratch()], /no run folder/],
  ['a missing run argument', () => ['frames'], /Name a run folder/],
  ['a misspelled command', () => ['simm'], /Did you mean sim/],
])('%s exits with 2 and a message, and no stack trace', async (_, args, message) => {
  const { code, stdout, stderr } = await cellflow(...args());
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('every command has help with examples', async () => {
  expect(await cellflow('up', '--help')).toMatchObject({ code: 0, stdout: expect.stringContaining('Examples:') });
  const { commands } = createProgram(() => {});
  expect(commands.map((command) => command.name())).toEqual(
    expect.arrayContaining(['up', 'sim', 'check', 'frames', 'validate']),
  );
  for (const command of commands) {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toMatch(new RegExp(`Examples:[^]*cellflow ${command.name()}`));
  }
});
