// Which server `up` runs, with two real ones: Debian 12's 2.9, and the bundled one.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installedPath } from '@cellflow/installation';
import { loadScenario } from '@cellflow/scenario';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { probeVersion } from '../../launcher/src/server-version.ts';
import { eventually, launch, scratch } from '../../launcher/test/support.ts';
import { fileWith, json, processesOf, roundsIn, start } from './cellflow.ts';

const DEBIAN = '/usr/sbin/nats-server';
const BUNDLED = installedPath('dist/server/bin/nats-server');
const hasBoth = probeVersion(DEBIAN).version?.startsWith('2.9.') && existsSync(BUNDLED);

const lane = () => fileWith({ layout: { map: '..' }, colors: { blue: { sources: [[0, 0]], targets: [[1, 0]] } } });
const FLAGS = ['--no-view', '--cells-per-process', 8, '--period', 0, '--json'];
/** As an ordinary user, who has no /usr/sbin on the PATH. */
const up = (args, named = '') => start(['up', ...args, ...FLAGS], { PATH: '/bin', CELLFLOW_NATS_BINARY: named }).done;
const ranOn = (path, origin) => ({
  code: 0,
  stderr: expect.stringContaining(`Using nats-server ${probeVersion(path).version} at ${path} (${origin})`),
});
const onDebian = () => ranOn(DEBIAN, 'installed on this machine');
const onBundled = () => ranOn(BUNDLED, 'bundled');

const contentsOf = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => [parentPath, name, readFileSync(join(parentPath, name), 'base64')]);

describe.runIf(hasBoth)("with Debian's server installed", () => {
  test('a run stays on it until --sync needs the bundled one, and then never returns to it', async () => {
    const run = join(scratch(), 'run');
    expect(await up([lane(), '--out', run, '--rounds', 10])).toMatchObject(onDebian());
    expect(await up([run, '--rounds', 20])).toMatchObject(onDebian());
    expect(await up([run, '--rounds', 30, '--sync'], DEBIAN)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/--sync needs nats-server 2\.10 or later.* is version 2\.9.*leave out --sync/),
    });
    expect(await up([run, '--rounds', 30, '--sync'])).toMatchObject(onBundled());
    rmSync(join(run, 'nats.log'));
    const resumed = await up([run, '--rounds', 40]);
    expect(resumed).toMatchObject(onBundled());
    expect(resumed.stderr).toContain('was written by nats-server 2.14.0');
    expect(await json('check', run)).toMatchObject({ code: 0, rounds: 40, replay: { agrees: true } });
  });

  test('a compacted run of the bundled server that has no record is kept from it, and resumes whole', async () => {
    vi.stubEnv('CELLFLOW_NATS_BINARY', BUNDLED);
    onTestFinished(() => void vi.unstubAllEnvs());
    const timing = { periodMs: 0, keepRounds: 50, checkpointEveryRounds: 25 };
    const written = launch(loadScenario(lane()), { stopCondition: { rounds: 200, drain: false }, timing });
    await written.finished;
    const run = written.grid.folder.path;
    for (const [missing, reason] of [
      [['journal/server-version'], 'was written by nats-server 2.14.0'],
      [['journal/server-version', 'nats.log', 'history.jsonl'], 'nats-server 2.14.0 is assumed'],
    ]) {
      const copy = join(scratch(), 'run');
      cpSync(run, copy, { recursive: true });
      for (const name of missing) rmSync(join(copy, name));
      const store = contentsOf(join(copy, 'journal'));
      expect(await up([copy, '--rounds', 210], DEBIAN)).toMatchObject({
        code: 2,
        stderr: expect.stringContaining(reason),
      });
      expect(contentsOf(join(copy, 'journal'))).toEqual(store);

      const resumed = await up([copy, '--rounds', 210]);
      expect(resumed).toMatchObject(onBundled());
      expect(resumed.stderr).toContain('resuming after round 200');
      expect(await json('check', copy)).toMatchObject({ code: 0, rounds: 210, replay: { agrees: true } });
    }
  });

  test('a released run that 2.9 wrote resumes on the bundled server too', async () => {
    const run = join(scratch(), 'run');
    cpSync(installedPath('packages/api/test/fixtures/version-1/compacted-paper'), run, { recursive: true });
    const { rounds } = await json('check', run);
    expect(await up([run, '--rounds', rounds + 5, '--sync'])).toMatchObject(onBundled());
    expect(await json('check', run)).toMatchObject({ code: 0, rounds: rounds + 5, replay: { agrees: true } });
  });
});

test('the server starts and restarts while its log cannot be written, and restarts without writing its other files', async () => {
  const run = join(scratch(), 'run');
  expect(await up([lane(), '--out', run, '--rounds', 5])).toMatchObject({ code: 0 });
  rmSync(join(run, 'nats.log'));
  for (const name of ['nats.log', 'journal/server.conf.tmp', 'journal/server-version.tmp'])
    symlinkSync('/dev/full', join(run, name));
  const resumed = start(['up', run, '--no-view', '--period', 10], { PATH: '/bin', CELLFLOW_NATS_BINARY: '' });
  await resumed.output.waitForOutput(/Running from/);
  const { nats } = await processesOf(run);
  process.kill(nats, 'SIGKILL');
  await eventually(async () => ![nats, undefined].includes((await processesOf(run)).nats));
  const rounds = roundsIn(run);
  await eventually(() => roundsIn(run) > rounds + 10);
  expect(await resumed.output.stop()).toBe(0);
  expect(resumed.output.stderr.match(/the NATS server died|Using nats-server/g)).toHaveLength(2);
});

test('a configuration that cannot be written, and a server that will not start, are explained', async () => {
  const run = join(scratch(), 'run');
  const broken = join(scratch(), 'nats-server');
  const script = '#!/bin/sh\n[ "$1" = --version ] && echo nats-server: v2.11.0 || { echo no JetStream >&2; exit 1; }\n';
  writeFileSync(broken, script, { mode: 0o755 });
  expect(await up([lane(), '--out', run], broken)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/did not start: no JetStream\nSee \S+nats\.log\. To use another server/),
  });
  rmSync(join(run, 'journal/server.conf'));
  symlinkSync('/dev/full', join(run, 'journal/server.conf.tmp'));
  expect(await up([run])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/Cannot write \S+server\.conf \(ENOSPC.*Make room on its disk/),
  });
});
