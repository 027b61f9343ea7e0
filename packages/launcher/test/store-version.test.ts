import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { installedPath } from '@cellflow/installation';
import { expect, test } from 'vitest';
import { storeRequirement } from '../src/store-version.ts';
import { scratch } from './support.ts';

const RECORD = 'journal/server-version';
const inStore = (name) => `journal/jetstream/$G/streams/cellflow-journal-main/msgs/${name}`;
const logOf = (...versions) =>
  versions.map((version) => `[7] 2026/01/01 00:00:00.0 [INF]   Version:  ${version}\n`).join('');
const [BLOCK, OLD_INDEX, NEW_INDEX] = ['1.blk', '1.idx', 'index.db'].map((name) => ({ [inStore(name)]: '' }));

test.each([
  ['no store', { [RECORD]: '2.14.0', 'nats.log': logOf('2.14.0') }, undefined],
  ['a record', { ...BLOCK, [RECORD]: '2.11.3\r\n' }, '2.11.3'],
  ['a log of several servers', { ...BLOCK, 'nats.log': logOf('2.9.10', '2.10.4-RC.1', '2.9.22') }, '2.10.4'],
  ['a log that is later than the record', { ...BLOCK, [RECORD]: '2.9.10', 'nats.log': logOf('2.12.1') }, '2.12.1'],
  ['a damaged record', { ...BLOCK, [RECORD]: '\0\0', 'nats.log': logOf('2.12.1') }, '2.12.1'],
  ['a log that the index contradicts', { ...BLOCK, ...NEW_INDEX, 'nats.log': logOf('2.9.10') }, '2.14.0'],
  ['only blocks', BLOCK, '2.14.0'],
  ["only 2.9's index", { ...BLOCK, ...OLD_INDEX }, undefined],
  ['both indexes', { ...BLOCK, ...OLD_INDEX, ...NEW_INDEX }, '2.14.0'],
])('the least server for a folder with %s', (_, files, version) => {
  const folder = scratch();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  expect(storeRequirement(folder)?.version).toBe(version);
});

test.each([
  ['live', '2.14.0'],
  ['compacted-paper', undefined],
])('the least server for the released run %s, which has neither record nor log', (name, version) => {
  expect(storeRequirement(installedPath('packages/api/test/fixtures/version-1', name))?.version).toBe(version);
});
