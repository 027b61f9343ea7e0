import { appendFileSync, mkdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { scratch } from '../../launcher/test/support.ts';
import { NO_CARGO, NO_EVENTS, RunFolder } from '../src/index.ts';
import { KEYFRAME_SPACING_BYTES } from '../src/keyframe-file.ts';
import { createSha256 as createSha256InBrowser } from '../src/sha256-in-browser.ts';
import { createSha256 } from '../src/sha256.ts';

const scenario = buildScenario({ layout: { map: '....' }, colors: { blue: { sources: ['0-0'], targets: ['3-0'] } } });
/** Makes a line longer than one read, so that about 40 rounds lie between two keyframes. */
const PADDING = 'x'.repeat(KEYFRAME_SPACING_BYTES / 40);
const cargoWith = (id, placed = []) => ({ color: 0, entities: [{ id, x: 0, y: 0 }], placed });

/** An entity is stranded on cell 1 in round 3. Every round changes cell 0, and delivers one. */
const record = (round, mark = 'é') => ({
  round,
  events: { ...NO_EVENTS, fail: round === 4 ? [1] : [] },
  changes: [
    { cell: 0, cargo: cargoWith(`${mark}${round}`, [round]), delivered: [] },
    ...(round === 3 ? [{ cell: 1, cargo: cargoWith('stranded'), delivered: [] }] : []),
    { cell: 3, cargo: NO_CARGO, delivered: [PADDING] },
  ],
});

function append(folder, first, last, mark?) {
  for (let round = first; round <= last; round++) folder.append(record(round, mark));
  folder.close();
  return folder.path;
}

const written = (rounds, mark?) => append(RunFolder.create(scratch(), scenario, { live: true }), 1, rounds, mark);

async function reopened(path) {
  const folder = RunFolder.open(path);
  for await (const stored of folder.stored()) expect(stored).toBeDefined();
  return folder;
}

/** The floor of a round, and how many records were read on the way. */
function seek(seeker, round) {
  const steps = seeker.seek(round);
  let [step, reads] = [steps.next(), 0];
  for (; !step.done; step = steps.next()) reads++;
  const { gridState, delivered } = step.value ?? {};
  const ids = gridState?.occupants().flatMap(({ entities }) => entities.map(({ id }) => id));
  return { floor: gridState && { ids: ids.sort(), down: [...gridState.down], delivered }, reads };
}

const seekAnew = (path, round) => seek(RunFolder.open(path).seeker, round);
const floorOf = (round, mark = 'é') => ({ ids: ['stranded', `${mark}${round}`], down: [1], delivered: [round] });

test('any round is read from the keyframe before it', () => {
  const path = written(130);
  expect(RunFolder.open(path).seeker.lastRound()).toBe(130);
  for (const round of [130, 5, 39, 40, 41, 79, 80, 121]) {
    const { floor, reads } = seekAnew(path, round);
    expect(floor).toEqual(floorOf(round));
    expect(reads).toBeLessThan(40);
  }
  expect(seekAnew(path, 131).floor).toBeUndefined();
  expect(seekAnew(path, 0).floor).toEqual({ ids: [], down: [], delivered: [0] });
});

test('without keyframes, as in a folder of an earlier release, the history is read once', () => {
  const path = written(130);
  rmSync(join(path, 'keyframes.jsonl'));
  const { seeker } = RunFolder.open(path);
  expect(seek(seeker, 130)).toEqual({ floor: floorOf(130), reads: 129 });
  expect(seek(seeker, 100)).toEqual({ floor: floorOf(100), reads: 19 });
  expect(seek(seeker, 101)).toEqual({ floor: floorOf(101), reads: 0 });
});

test.each([
  ['of another history', () => readFileSync(join(written(50, 'other'), 'keyframes.jsonl'))],
  ['that are cut short', (text) => text.slice(0, -20)],
  ['that are damaged', () => '{"round":40,"line":3}\n'],
  ['that name an unknown cell', (text) => text.replace('"cargo":[[0,', '"cargo":[[9,')],
])('keyframes %s are ignored', (_, change) => {
  const path = written(50);
  const file = join(path, 'keyframes.jsonl');
  writeFileSync(file, change(readFileSync(file, 'utf8')));
  expect(seekAnew(path, 45)).toEqual({ floor: floorOf(45), reads: 44 });
});

test('a resumed run goes on writing keyframes, also after it has lost its last rounds', async () => {
  const path = written(90);
  const history = join(path, 'history.jsonl');
  truncateSync(history, Math.floor(statSync(history).size * 0.7));
  appendFileSync(join(path, 'keyframes.jsonl'), '{"round":12');
  const folder = await reopened(path);
  append(folder, folder.seeker.lastRound() + 1, 130, 'again');
  const { floor, reads } = seekAnew(path, 130);
  expect(floor.ids).toEqual(['again130', 'stranded']);
  expect(reads).toBeLessThan(40);
  expect(readFileSync(join(path, 'keyframes.jsonl'), 'utf8').match(/^\{"round":/gm)).toHaveLength(3);
});

test('after compaction, the rounds from the next keyframe on can still be read', async () => {
  const folder = await reopened(written(130));
  await folder.compact(130, 60);
  expect(seekAnew(folder.path, 100).floor).toEqual(floorOf(100));
  for (const round of [20, 75]) expect(seekAnew(folder.path, round).floor).toBeUndefined();
});

test('a run goes on if its keyframes cannot be written', async () => {
  const folder = RunFolder.create(scratch(), scenario, { live: true });
  mkdirSync(join(folder.path, 'keyframes.jsonl'));
  expect(seekAnew(append(folder, 1, 50), 50).floor).toEqual(floorOf(50));
});

test("the browser's SHA-256 equals Node's, after each part", () => {
  const [ours, nodes] = [createSha256InBrowser(), createSha256()];
  for (const part of ['', 'abc', 'é€😀'.repeat(40), '\n']) {
    for (const hash of [ours, nodes]) hash.update(part);
    expect(ours.hex()).toBe(nodes.hex());
  }
});
