import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAddress } from '@cellflow/runtime';
import { buildScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { requireRoomFor } from '../src/index.ts';
import { serverPlaces } from '../src/server-places.ts';
import { chooseServer, SYNC_REQUIREMENT } from '../src/server-choice.ts';
import { scratch } from './support.ts';

/** A program that answers `--version` with the shell command. */
function program(command) {
  const path = join(scratch(), 'nats-server');
  writeFileSync(path, `#!/bin/sh\n${command}\n`, { mode: 0o755 });
  return path;
}
const server = (version) => program(`echo nats-server: v${version}`);

test('an installed server is preferred to the bundled one, and with neither the error explains how to install one', () => {
  const [own, bundled, missing] = [server('2.9.0'), server('2.14.0'), join(scratch(), 'missing')];
  expect(() => chooseServer({ installed: [missing], bundled: [] })).toThrow(/brew install nats-server.*--nats URL/);
  expect(chooseServer({ installed: [missing, own], bundled: [bundled] }).description).toBe(
    `nats-server 2.9.0 at ${own} (installed on this machine)`,
  );
  expect(chooseServer({ installed: [missing], bundled: [bundled] }).description).toBe(
    `nats-server 2.14.0 at ${bundled} (bundled)`,
  );
});

test('a link to the bundled server does not count as an installed one', () => {
  const [own, bundled, link] = [server('2.9.0'), server('2.14.0'), join(scratch(), 'nats-server')];
  symlinkSync(bundled, link);
  expect(chooseServer({ installed: [link, own], bundled: [bundled] }).path).toBe(own);
});

test('servers that are too old or do not run are passed over, each with its reason', () => {
  const installed = [
    server('2.8.4'),
    program('exit 3'),
    program('echo hello'),
    server('2.9.25'),
    server('2.10.0-RC.1'),
  ];
  expect(chooseServer({ installed, bundled: [] }).version).toBe('2.9.25');
  expect(chooseServer({ installed, bundled: [] }, [SYNC_REQUIREMENT]).description).toMatch(
    /^nats-server 2\.10\.0 .*--sync needs.* is version 2\.8\.4.* code 3.* does not answer --version.* is version 2\.9\.25/,
  );
  expect(() => chooseServer({ installed: installed.slice(0, -1), bundled: [] }, [SYNC_REQUIREMENT])).toThrow(
    /--sync needs nats-server 2\.10 or later.*Install one.*leave out --sync/,
  );
});

test('the PATH is searched first, and then /usr/sbin and the other usual folders', () => {
  const { installed } = serverPlaces({ PATH: '/first::/second', HOME: '/home/me' });
  expect(installed.slice(0, 2)).toEqual(['/first/nats-server', '/second/nats-server']);
  expect(installed).toEqual(
    expect.arrayContaining(
      ['/usr/sbin', '/opt/homebrew/bin', '/home/me/go/bin'].map((folder) => `${folder}/nats-server`),
    ),
  );
});

test('CELLFLOW_NATS_BINARY overrides the other servers, and must name a suitable one', () => {
  const [named, bundled, folder] = [server('2.9.10'), server('2.14.0'), scratch()];
  const choose = (value) =>
    chooseServer({ ...serverPlaces({ CELLFLOW_NATS_BINARY: value }), installed: [], bundled: [bundled] });
  expect(choose(named).path).toBe(named);
  expect(choose('').path).toBe(bundled);
  for (const wrong of [folder, join(folder, 'missing')])
    expect(() => choose(wrong)).toThrow(/CELLFLOW_NATS_BINARY.*no program/);
  expect(() => choose(server('2.8.4'))).toThrow(/CELLFLOW_NATS_BINARY.*2\.9 or later.*is version 2\.8\.4.*unset it/);
});

test('a floor that is too large for the host is rejected, and the error suggests alternatives', () => {
  const scenario = buildScenario({
    layout: { squares: { cols: 10, rows: 10 } },
    colors: { blue: { sources: ['0-0'], targets: ['1-0'] } },
  });
  expect(() => requireRoomFor(scenario, { memoryBytes: 2 ** 30 })).toThrow(/100 cells.*room for 20.*cellflow sim/);
  expect(requireRoomFor(scenario, { memoryBytes: 2 ** 33 })).toBeUndefined();
});

test('too many cells for one process, or for the memory of the host, are rejected', () => {
  const scenario = buildScenario({
    layout: { squares: { cols: 501, rows: 500 } },
    colors: { blue: { sources: ['0-0'], targets: ['1-0'] } },
  });
  const check = (cellsPerProcess, gigabytes) => () =>
    requireRoomFor(scenario, { cellsPerProcess, memoryBytes: gigabytes * 2 ** 30 });
  expect(check(300_000, 8)).toThrow('One process takes up to 250000 cells, and would have 250500.');
  expect(check(250_000, 2)).toThrow(/250,500 cells, and this host has memory for about 149,796/);
  expect(check(250_000, 8)).not.toThrow();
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
