import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { NO_EVENTS, RunFolder } from '@cellflow/history';
import { Codec, runIdOf } from '@cellflow/runtime';
import { buildScenario } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { expect, test } from 'vitest';
import { scratch } from '../../launcher/test/support.ts';
import { moveLists } from '../src/formats/move-lists.ts';
import { ALL_ROUNDS } from '../src/index.ts';
import { readMoves } from '../src/read-moves.ts';
import { RecordingWriter } from '../src/recording-writer.ts';
import { printed, traceFor } from './trace-for.ts';

const LANE = { layout: { squares: { cols: 3, rows: 1 } }, colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } } };
const [FIRST, SECOND] = ['blue.0-0.1', 'blue.0-0.2'];
const WHOLE_TRIP = `moves of ${FIRST}
  round 5   placed on 0-0
  round 8   0-0 → 1-0
  round 14  1-0 → 2-0, delivered

`;

/**
 * A run with a simulated history. Only one recorded message names an entity: a transfer of the first, in round 6,
 * that never took effect. `events` are by round.
 */
async function recorded(rounds, { events = {} } = {}) {
  const scenario = buildScenario(LANE);
  const folder = RunFolder.create(scratch(), scenario, { live: true });
  const simulation = new Simulation(scenario);
  for (let round = 1; round <= rounds; round++) folder.append(simulation.step({ ...NO_EVENTS, ...events[round] }));
  folder.close();

  const codec = new Codec(runIdOf(scenario));
  const policy = 'paper/1';
  let count = 0;
  const sent = (round, kind, body) => {
    const trail = { life: 1, count: ++count, timeUs: 0, received: [] };
    return {
      type: 'bytes',
      bytes: codec.encode({ epoch: 1, round, attempt: 1, from: 0, to: 1, trail, kind, policy, body }),
    };
  };
  const writer = await RecordingWriter.open(folder.path, 1 << 20);
  writer.write([
    sent(6, 'transfer', { color: 0, entities: [{ id: FIRST, x: 0, y: 0 }] }),
    sent(rounds, 'signal', { refusal: null }),
  ]);
  writer.close();
  return folder;
}

const print = ({ path }, ...request) => printed(traceFor(path, ...request));
const listOf = async (...request) => (await print(...request)).split('\n\n')[0].split('\n').slice(1);

test('the moves come first, and are those of the history, whatever the messages say or lack', async () => {
  const text = await print(await recorded(30), { entities: [FIRST] });
  expect(text.slice(0, WHOLE_TRIP.length)).toBe(WHOLE_TRIP);
  expect(text.slice(WHOLE_TRIP.length)).toMatch(/^round 6\n.*hands over blue\.0-0\.1\n$/);
});

test('each entity has one list, in the order given, whichever cells and kinds are chosen', async () => {
  const entities = [SECOND, FIRST, 'blue.0-0.99', SECOND];
  const text = await print(await recorded(30), { entities, nodes: [0], kinds: ['transfer'] });
  expect(text.match(/(?<=^moves of ).*/gm)).toEqual(entities.slice(0, 3));
  expect(text).toContain(`${WHOLE_TRIP}moves of blue.0-0.99\n  none: it was not placed by round 30\n`);
});

test.each([
  [7, 10, ['  round 8   0-0 → 1-0', '  round 10  still on 1-0']],
  [9, 9, ['  round 9  still on 1-0']],
  [14, Infinity, ['  round 14  1-0 → 2-0, delivered']],
  [15, 20, ['  none in these rounds: it was delivered to 2-0 in round 14']],
  [0, 2, ['  none in these rounds: it was placed on 0-0 in round 5']],
])('rounds %d to %d limit the list', async (first, last, lines) => {
  expect(await listOf(await recorded(30), { entities: [FIRST], rounds: { first, last } })).toEqual(lines);
});

test('a list ends with a removal, or with where the entity is and whether that cell is down', async () => {
  const run = await recorded(30, { events: { 10: { fail: [1] }, 20: { clear: [1] } } });
  const endBy = async (last) => (await listOf(run, { entities: [FIRST], rounds: { first: 0, last } })).at(-1);
  expect(await endBy(9)).toBe('  round 9  still on 1-0');
  expect(await endBy(19)).toBe('  round 19  still on 1-0, which is down');
  expect(await endBy(30)).toBe('  round 20  removed from 1-0');
});

test('an initial entity is placed in round 0, and the control characters of its id are escaped', async () => {
  const color = 'b\u202e';
  const scenario = buildScenario({ ...LANE, initial: [{ color: 'blue', cell: [1, 0] }] });
  const id = `${color}.initial.1`;
  const run = { scenario: { ...scenario, initial: [{ ...scenario.initial[0], id }] }, stored: async function* () {} };
  const found = await readMoves(run, [id], Infinity, { stop: new AbortController().signal, notify: () => {} });
  expect(moveLists(found, ALL_ROUNDS, scenario)).toBe(
    'moves of b\\u202e.initial.1\n  round 0  placed on 1-0\n  round 0  still on 1-0\n\n',
  );
});

test('compacted rounds are replayed', async () => {
  const run = await recorded(30);
  await run.compact(30, 10);
  const notices = [];
  expect(await print(run, { entities: [FIRST] }, { notify: (text) => notices.push(text) })).toContain(WHOLE_TRIP);
  expect(notices).toEqual([expect.stringContaining('Replaying compacted rounds')]);
});

test('a damaged history cuts the list short, and hides no message', async () => {
  const run = await recorded(10);
  appendFileSync(join(run.path, 'history.jsonl'), 'noise\n');
  expect(await print(run, { entities: [FIRST] })).toMatch(
    /still on 1-0\n {2}! moves after round 10 are unknown: .*the history is damaged.*\n\nround 6\n.*hands over/,
  );
});

test('an entity that the run never placed is an error, with nothing printed before it', async () => {
  const { path } = await recorded(30);
  await expect(traceFor(path, { entities: ['blue.0-0.99'] }).next()).rejects.toThrow('no entity "blue.0-0.99"');
});

test('a run that is followed lists an entity that is yet to be placed', async () => {
  const { path } = await recorded(30);
  const writer = await RecordingWriter.open(path, 1 << 20);
  const trace = traceFor(path, { entities: ['blue.0-0.99'] });
  const { value } = await trace.next();
  await trace.return();
  writer.close();
  expect(value).toBe('moves of blue.0-0.99\n  none: it was not placed by round 30\n\n');
});

test.each(['jsonl', 'shiviz', 'perfetto'])('%s has the messages, and no list', async (format) => {
  const output = await print(await recorded(30), { entities: [FIRST] }, { format });
  expect(output).toContain(`hands over ${FIRST}`);
  expect(output).not.toMatch(/moves of|placed on/);
});
