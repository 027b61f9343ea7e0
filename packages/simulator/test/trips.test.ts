import { frameOf, RunChecker, RunFolder } from '@cellflow/history';
import { buildScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { scratch } from '../../launcher/test/support.ts';
import { Audit, simulatedRounds } from '../src/index.ts';

const RATE_PERIOD = 8;
const document = {
  layout: { squares: { cols: 4, rows: 3 } },
  entities: { speed: 0.2 },
  colors: {
    blue: { sources: ['0-1', '0-0'], targets: ['3-1'], rate: 1 / RATE_PERIOD },
    red: { sources: ['2-0'], targets: ['2-2'] },
  },
  batch: 3,
  faults: [
    { round: 150, fail: ['3-1'] },
    { round: 200, recover: ['3-1'] },
  ],
};

test.each(['paper', 'platoon', 'weave'])('under %s, the trips equal those worked out from the frames', (policy) => {
  const runChecker = new RunChecker(buildScenario({ ...document, policy }));
  const placedIn = new Map<string, number>();
  const framesOnCell = new Map<string, number>();
  const lengths = { blue: [], red: [] };
  let lastEntities = [];
  for (const record of simulatedRounds(runChecker, { rounds: 500, drain: false })) {
    const { round, entities, delivered } = frameOf(runChecker.gridState, record);
    for (const { id, cell } of lastEntities)
      framesOnCell.set(`${id} ${cell}`, (framesOnCell.get(`${id} ${cell}`) ?? 0) + 1);
    lastEntities = entities;
    for (const { id } of entities) if (!placedIn.has(id)) placedIn.set(id, round);
    for (const { id } of delivered) {
      const [color, , number] = id.split('.');
      lengths[color].push(round - (color === 'blue' ? RATE_PERIOD * Number(number) : placedIn.get(id)));
    }
  }

  const placedBlue = [...placedIn.keys()].filter((id) => id.startsWith('blue')).length;
  const backlogs = { blue: 2 * Math.floor(500 / RATE_PERIOD) - placedBlue, red: null };
  for (const color of ['blue', 'red']) {
    const sorted = lengths[color].sort((a, b) => a - b);
    expect(sorted.length).toBeGreaterThan(5);
    expect(runChecker.summary().trips[color]).toEqual({
      mean: expect.closeTo(sorted.reduce((a, b) => a + b) / sorted.length, 1),
      p95: sorted[Math.ceil(0.95 * sorted.length) - 1],
      max: sorted.at(-1),
      longestWait: Math.max(...[...framesOnCell].filter(([key]) => key.startsWith(color)).map(([, count]) => count)),
      backlog: backlogs[color],
    });
  }
});

test('a compacted run has the trips that it had while it ran', async () => {
  const folder = RunFolder.create(scratch(), buildScenario(document), { live: false });
  const runChecker = new RunChecker(folder.scenario);
  for (const record of simulatedRounds(runChecker, { rounds: 140, drain: true })) folder.append(record);
  folder.close();
  await folder.compact(runChecker.gridState.round, 20);
  expect((await folder.stored()[Symbol.asyncIterator]().next()).value).toHaveProperty('through');

  const { trips } = runChecker.summary();
  expect(trips.blue.max).toBeGreaterThan(0);
  expect((await Audit.of(folder)).runChecker.summary().trips).toEqual(trips);
});
