// Real processes on Linux, with Windows imitated by a preloaded script. docs/platforms.md says what that leaves out.
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findServer } from '../../launcher/src/server-places.ts';
import { preloading } from '../../launcher/test/preload.ts';
import { eventually, isAlive, scratch } from '../../launcher/test/support.ts';
import { fileWith, json, processesOf, roundsIn, start } from './cellflow.ts';

const lane = () => fileWith({ layout: { map: '..' }, colors: { blue: { sources: [[0, 0]], targets: [[1, 0]] } } });

function onWindows(...scripts) {
  const folder = scratch();
  symlinkSync(findServer(), join(folder, 'nats-server.exe'));
  return {
    ...preloading('imitate-windows.js', ...scripts),
    PATH: `"${folder}"`,
    TEMP: folder,
    CELLFLOW_NATS_BINARY: '',
  };
}

test('on Windows, up restarts what is killed, and Ctrl-Break leaves no process behind', async () => {
  const run = join(scratch(), 'run');
  const up = start(['up', lane(), '--period', 10, '--port', 0, '--out', run], onWindows());
  const shows = (pattern) => up.output.waitForOutput(pattern);
  await shows(/Using nats-server \S+ at \S+nats-server\.exe[^]*Running after/);
  const first = await processesOf(run);
  const observer = Number(readFileSync(join(run, 'messages', 'recorder.pid'), 'utf8'));
  for (const pid of [first.coordinator, observer]) process.kill(pid, 'SIGKILL');
  await shows(/the coordinator died; restarting it/);
  await shows(/the observer died; restarting it/);
  const rounds = roundsIn(run);
  await eventually(() => roundsIn(run) > rounds + 20);
  process.kill(first['1-0'], 'SIGKILL');
  await shows(/1-0 found dead/);
  const last = await processesOf(run);
  expect(last.coordinator).not.toBe(first.coordinator);

  up.child.kill('SIGQUIT');
  const { code, stderr } = await up.done;
  expect(code, stderr).toBe(0);
  expect(stderr).not.toMatch(/crashed by itself|did not start/);
  expect(Object.values(last).filter(isAlive)).toEqual([]);
  expect(await json('check', run)).toMatchObject({ code: 0, replay: { agrees: true } });
});

test('on Windows, chaos leaves out pause and says so', async () => {
  const args = ['chaos', lane(), '--seconds', 2, '--period', 5, '--json'];
  const { code, stdout, stderr } = await start(args, onWindows()).done;
  expect(code, stderr).toBe(0);
  expect(stderr).toMatch(/^Leaving out the fault pause: Windows[^]*Using nats-server/);
  const { passed, faults, repeat } = JSON.parse(stdout);
  expect(passed).toBe(true);
  expect(Object.keys(faults)).not.toEqual([]);
  expect(repeat).toMatch(
    / --faults "kill,restart,coordinator,server,partition,duplicate,scramble,garbage,policy,close"$/,
  );
});

test('on Windows, chaos refuses pause before it creates anything', async () => {
  const run = join(scratch(), 'run');
  expect(await start(['chaos', '--faults', 'kill,pause', '--out', run], onWindows()).done).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^Cannot inject the fault pause: .*Remove it from --faults, or add --docker/),
  });
  expect(existsSync(run)).toBe(false);
});

/** Runs `up` with a coordinator that first runs the code. */
async function upWith(code, environment) {
  const run = join(scratch(), 'run');
  const script = fileWith(`if (process.argv[2] === 'coordinator') { ${code} }`, 'bug.mjs');
  const flags = ['--no-view', '--cells-per-process', 2, '--out', run];
  const result = await start(['up', lane(), ...flags], environment(script)).done;
  return { ...result, log: join(run, 'log.jsonl') };
}

test('on Windows, a coordinator that Node cannot load is not restarted forever', async () => {
  const { code, stderr, log } = await upWith("throw new SyntaxError('planted');", onWindows);
  expect(code).toBe(1);
  expect(stderr).toContain(`times in a row before it was ready.\nSee ${log}.\n`);
  expect(readFileSync(log, 'utf8')).toContain('SyntaxError: planted');
});

describe.each([
  ['Linux', preloading],
  ['Windows', onWindows],
])('on %s', (_, environment) => {
  /** Code that runs the statement in place of the coordinator's report that it is ready. */
  const whenReady = (statement) => `const send = process.send.bind(process);
    process.send = (message, done) => { if (message.type !== 'ready') return send(message, done); ${statement} };`;

  test.each([
    ['an uncaught exception', "setImmediate(() => { throw new Error('planted'); });"],
    ['an unhandled rejection', "Promise.reject(new Error('planted'));"],
  ])("%s in the coordinator ends up with the error's message", async (_, statement) => {
    const { code, stderr, log } = await upWith(whenReady(statement), environment);
    expect(code).toBe(1);
    expect(stderr).toContain(`The coordinator failed: planted\nSee ${log}.\n`);
    expect(stderr).not.toContain('restarting');
    expect(readFileSync(log, 'utf8')).toMatch(/Error: planted\n +at /);
  });
});

test('on macOS, a lock holds whatever TMPDIR is, and that of a killed launcher is taken over', async () => {
  const script = fileWith("Object.defineProperty(process, 'platform', { value: 'darwin' });", 'macos.mjs');
  const onMac = () => ({ ...preloading(script), CELLFLOW_NATS_BINARY: findServer(), TMPDIR: scratch() });
  const [run, flags] = [join(scratch(), 'run'), ['--no-view', '--cells-per-process', 2, '--period', 5]];
  const first = start(['up', lane(), '--out', run, ...flags], onMac());
  const pids = await processesOf(run);
  const second = start(['up', run, '--rounds', 1, ...flags], onMac());
  expect(await second.done).toMatchObject({ code: 2, stderr: expect.stringContaining('already running') });
  first.child.kill('SIGKILL');
  await eventually(() => !Object.values(pids).some(isAlive));
  const { code, stderr } = await start(['up', run, '--rounds', roundsIn(run) + 20, ...flags], onMac()).done;
  expect(code, stderr).toBe(0);
});
