import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../launcher/test/support.ts';
import { cellflow, fileWith, json } from './cellflow.ts';

const NAME = '<b>&"x"';
const room = (name, left, right) => ({
  type: 'Feature',
  properties: { name },
  geometry: {
    type: 'Polygon',
    coordinates: [
      [
        [left, 0],
        [right, 0],
        [right, 3],
        [left, 3],
        [left, 0],
      ],
    ],
  },
});

/** Every key for floors and demand, with a crash of a dwelling target and a switch to each policy. */
function scenarioWithEverything() {
  const file = fileWith({
    layout: { file: 'rooms.geojson', tile: 1.5 },
    entities: { radius: 0.3, speed: 0.3 },
    oneWay: [['0-0', '1-0', '2-0', '2-1', '1-1', '0-1', '0-0']],
    walls: [['1-0', '1-1']],
    zones: [{ cells: [NAME], speed: 0.15 }],
    policy: 'weave',
    colors: {
      [NAME]: { sources: ['0-0'], targets: [{ at: [5, 2] }], rate: 0.1, arrivals: 'poisson', priority: 2, dwell: 15 },
      red: { sources: ['2-1', '1-0'], targets: ['0-1'] },
    },
    demand: { file: 'day.csv' },
    faults: [
      { round: 60, fail: ['3-1'] },
      { round: 64, recover: ['3-1'] },
    ],
    schedule: [
      { round: 100, policy: 'platoon' },
      { round: 170, policy: 'paper' },
    ],
  });
  const features = [room('hall', 0, 4.5), room(NAME, 4.5, 6)];
  writeFileSync(join(dirname(file), 'rooms.geojson'), JSON.stringify({ type: 'FeatureCollection', features }));
  writeFileSync(
    join(dirname(file), 'day.csv'),
    'Monday;\r\nRound;Color\r\n3;red\r\n3;RED\r\n110;red\r\n180;red\r\n252;red\r\n',
  );
  return file;
}

test('up and sim give one digest with all of it, and rows that fall into a drain arrive when the run goes on', async () => {
  const [file, run] = [scenarioWithEverything(), join(scratch(), 'run')];
  const live = ['--period', 0, '--no-view', '--drain'];
  const up = await json('up', file, '--rounds', 250, '--out', run, ...live);
  const { digest, trips, rounds } = await json('sim', file, '--rounds', 250, '--drain');
  expect(up).toMatchObject({ code: 0, digest, trips, violations: [], delivered: { red: 4 } });
  expect([up.delivered[NAME] > 5, rounds > 252]).toEqual([true, true]);

  const resumed = await json('up', run, '--rounds', rounds + 150, ...live);
  expect(resumed).toMatchObject({ code: 0, delivered: { red: 5 } });
  const { stdout } = await cellflow('deliveries', run, '--after', 3);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).id),
  ).toEqual(['demand-4', 'demand-5']);
  expect(await json('check', run)).toMatchObject({ digest: resumed.digest, replay: { agrees: true } });
});

test('validate says how the files were read, and draws them with names as text', async () => {
  const [file, picture] = [scenarioWithEverything(), join(scratch(), 'floor.svg')];
  const { stdout } = await cellflow('validate', file, '--svg', picture);
  for (const line of [
    '6 sides',
    '2 cells at speed 0.15',
    'priority 2, a dwell of 15 rounds, Poisson arrivals',
    '5 rows, from round 3 to 252',
  ])
    expect(stdout).toContain(line);
  const svg = readFileSync(picture, 'utf8');
  const strokesOf = (kind) =>
    Array.from(svg.matchAll(new RegExp(`class="${kind}" d="(.*?)"`, 'g')), ([, path]) => path.match(/L/g).length);
  expect([strokesOf('one-way'), strokesOf('route')]).toEqual([[12], [4, 4]]);
  for (const text of ['>3-1<', '>hall<', '>&#60;b&#62;&#38;&#34;x&#34;<']) expect(svg).toContain(text);
  expect(svg).not.toContain('<b>');
  expect(await cellflow('validate', file, '--svg', file)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('does not end in .svg'),
  });
});

test('validate names a source that one-way sides cut off', async () => {
  const file = fileWith({ layout: { map: '.<.' }, colors: { blue: { sources: ['0-0'], targets: ['2-0'] } } });
  expect((await cellflow('validate', file)).stdout).toContain(
    'blue from 0-0: NO ROUTE to a target, because one-way sides cut it off, such as the one from 1-0 to 0-0',
  );
});
