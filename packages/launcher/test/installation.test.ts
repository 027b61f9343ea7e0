import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAddress } from '@cellflow/runtime';
import { buildScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { requireRoomFor } from '../src/index.ts';
import { findServer } from '../src/installation.ts';
import { scratch } from './support.ts';

test('the bundled server is preferred to one on the PATH, and with neither the error explains how to install one', () => {
  const [bundled, folder] = [join(scratch(), 'bundled'), scratch()];
  expect(() => findServer([bundled], { PATH: folder })).toThrow(/brew install nats-server.*--nats URL/);
  writeFileSync(join(folder, 'nats-server'), '', { mode: 0o755 });
  expect(findServer([bundled], { PATH: folder })).toBe(join(folder, 'nats-server'));
  writeFileSync(bundled, '', { mode: 0o755 });
  expect(findServer([bundled], { PATH: folder })).toBe(bundled);
});

test('CELLFLOW_NATS_BINARY overrides the bundled server, and must name an executable file', () => {
  const folder = scratch();
  const [bundled, own] = [join(folder, 'bundled'), join(folder, 'own')];
  for (const file of [bundled, own]) writeFileSync(file, '', { mode: 0o755 });
  expect(findServer([bundled], { CELLFLOW_NATS_BINARY: own })).toBe(own);
  expect(findServer([bundled], { CELLFLOW_NATS_BINARY: '' })).toBe(bundled);
  for (const wrong of [folder, join(folder, 'missing')]) {
    expect(() => findServer([bundled], { CELLFLOW_NATS_BINARY: wrong })).toThrow(/CELLFLOW_NATS_BINARY.*no program/);
  }
});

test('a floor that is too large for the host is rejected, and the error suggests alternatives', () => {
  const scenario = buildScenario({
    layout: { squares: { cols: 10, rows: 10 } },
    colors: { blue: { sources: ['0-0'], targets: ['1-0'] } },
  });
  expect(() => requireRoomFor(scenario, { memoryBytes: 2 ** 30 })).toThrow(/100 cells.*room for 20.*cellflow sim/);
  expect(requireRoomFor(scenario, { memoryBytes: 2 ** 33 })).toBeUndefined();
});

test.each([
  ['nats://a:1,b', {}, { servers: ['a:1', 'b:4222'], token: undefined, tls: undefined }],
  ['nats://s%2Fcret@a', {}, { servers: ['a:4222'], token: 's/cret' }],
  ['tls://me:pw@[::1]:5', {}, { servers: ['[::1]:5'], user: 'me', password: 'pw', token: undefined, tls: {} }],
  ['a', { CELLFLOW_NATS_TOKEN: 't', CELLFLOW_NATS_CA: 'ca.pem' }, { token: 't', tls: { caFile: 'ca.pem' } }],
])('the address %s is parsed with its credential', (url, environment, address) => {
  expect(parseAddress(url, environment)).toMatchObject(address);
});

test('the error for a bad address does not reveal its password', () => {
  expect(() => parseAddress('http://me:secret@a', {})).toThrow(/^--nats takes a URL like (?!.*secret)/);
});
