import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildScenario, InputError } from '@cellflow/scenario';
import { expect, onTestFinished, test } from 'vitest';
import { NO_EVENTS, RunFolder } from '../src/index.ts';

const scenario = buildScenario({ layout: { map: '...' }, colors: { blue: { sources: ['0-0'], targets: ['2-0'] } } });
const record = (round, cell = 0) => ({
  round,
  events: NO_EVENTS,
  changes: [{ cell, cargo: { color: 0, entities: [{ id: 'é', x: 0.1 + 0.2, y: 0 }], placed: [1] }, delivered: [] }],
});

function folderWith(...records) {
  const path = mkdtempSync(join(tmpdir(), 'cellflow-test-'));
  onTestFinished(() => rmSync(path, { recursive: true }));
  const folder = RunFolder.create(path, scenario, { live: true });
  for (const each of records) folder.append(each);
  folder.close();
  return path;
}

async function read(folder) {
  const records = [];
  for await (const each of folder.stored()) records.push(each);
  return records;
}

test('a run is read back exactly as it was written', async () => {
  const folder = RunFolder.open(folderWith(record(1), record(2)));
  expect(folder.scenario).toEqual(scenario);
  expect(await read(folder)).toEqual([record(1), record(2)]);
});

test('an incomplete last line is ignored, and the next record overwrites it', async () => {
  const path = folderWith(record(1));
  appendFileSync(join(path, 'history.jsonl'), '{"round":2,"eve');
  const folder = RunFolder.open(path);
  expect(await read(folder)).toEqual([record(1)]);
  folder.append(record(2));
  folder.close();
  expect(await read(RunFolder.open(path))).toEqual([record(1), record(2)]);
});

test.each([
  ['a missing round', [record(1), record(3)], /history.jsonl:2: .* round 3 where round 2 belongs/],
  ['an unknown cell', [record(1, 3)], /history.jsonl:1: .* a cell that the floor does not have/],
  ['a line that is not a record', [record(1), 'hello'], /history.jsonl:2: .* not a round record/],
])('%s in the history is reported with its line number', async (_, records, message) => {
  await expect(read(RunFolder.open(folderWith(...records)))).rejects.toThrow(message);
});

test('a folder of a later format is refused, whatever else it holds', () => {
  const path = folderWith();
  writeFileSync(join(path, 'run.json'), '{"format": 99}');
  expect(() => RunFolder.open(path)).toThrow(/format version 99.*newer cellflow/);
});

test('creating a run in a folder that is not empty fails, and changes nothing', () => {
  const path = folderWith(record(1));
  expect(() => RunFolder.create(path, scenario, { live: false })).toThrow(/already holds a run/);
  rmSync(join(path, 'run.json'));
  expect(() => RunFolder.create(path, scenario, { live: false })).toThrow(InputError);
  expect(readFileSync(join(path, 'history.jsonl'), 'utf8')).toContain('"round":1');
});

test('a folder of format 1 has revision 1 of its policy, and is raised to format 2 only when it is added to', async () => {
  const path = folderWith(record(1));
  const manifest = () => JSON.parse(readFileSync(join(path, 'run.json'), 'utf8'));
  writeFileSync(join(path, 'run.json'), JSON.stringify({ format: 1, live: true, scenario: scenario.document }));
  const folder = RunFolder.open(path);
  await read(folder);
  expect([folder.scenario.policyRevision, manifest().format]).toEqual([1, 1]);
  folder.append(record(2));
  folder.close();
  expect(manifest()).toEqual({ format: 2, live: true, scenario: scenario.document, policyRevision: 1 });
});
