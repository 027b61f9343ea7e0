// `control`, `status`, `kill` and `revive` as a user gives them, with and without `up`.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { gridOn, ownServer } from '../../launcher/test/own-server.ts';
import { eventually, scratch } from '../../launcher/test/support.ts';
import { stepsBeforeJammingKill } from '../../viewer/test/jamming-kill.ts';
import { CROSSING, LANE, laneServices } from '../../viewer/test/support.ts';
import { cellflow, fileWith, json, processesOf, start } from './cellflow.ts';

const failure = (text) => ({ code: 2, stdout: '', stderr: expect.stringContaining(text) });
const success = (text) => ({ code: 0, stdout: expect.stringContaining(text) });

async function up(...args) {
  const started = start(['up', ...args, '--period', 5]);
  await started.output.waitForOutput(/Running/);
  return started;
}

async function stop({ output }) {
  expect(await output.stop()).toBe(0);
}

test('a kill jams the grid, the terminal and status say why, and the command that they give clears it', async () => {
  const run = join(scratch(), 'run');
  const grid = await up(fileWith(CROSSING), '--out', run, '--port', 0);
  const health = async () => {
    const response = await fetch(new URL('/health', await grid.output.url()));
    return { code: response.status, ...(await response.json()) };
  };
  const paused = await json('control', run, 'pause');
  const { round } = await json('control', run, 'step', stepsBeforeJammingKill(paused.round));
  expect(await cellflow('kill', run, 'cell-1-1')).toMatchObject({
    ...success('1-1 killed'),
    stderr: expect.stringContaining('The grid is paused'),
  });
  expect(await cellflow('control', run, 'resume')).toMatchObject(success(`running from round ${round + 1} on`));

  const [, reportedAt] = await grid.output.waitForOutput(/round (\d+): Jam: .* stand face to face/);
  expect(reportedAt - round).toBeLessThanOrEqual(100);
  const jam = {
    kind: 'jam',
    cells: [expect.any(String), expect.any(String)],
    remedy: expect.stringContaining('revive 1-1'),
  };
  expect(await json('status', run)).toMatchObject({ code: 0, healthy: true, problems: [jam] });
  expect(await health()).toMatchObject({ code: 200, problems: [jam] });
  const { stdout } = await cellflow('status', run);
  expect(stdout).toContain('running, but traffic is held up');
  expect(stdout).toContain(`cellflow revive ${run} 1-1`);

  const [, command] = /cellflow (control .*)/.exec(stdout);
  const before = await json('status', run);
  const [, switchedAt] = /^policy platoon from round (\d+) on/.exec((await cellflow(...command.split(' '))).stdout);
  await grid.output.waitForOutput(/nothing holds up the traffic any more/);
  await eventually(async () => (await json('status', run)).delivered > before.delivered + 3);
  expect(await health()).toMatchObject({ problems: [], policy: 'platoon' });
  expect(await cellflow('revive', run, '--all')).toMatchObject(success('every dead cell started'));
  await grid.output.waitForOutput(/1-1 rejoined/);
  await cellflow('control', run, 'drain');
  expect(await grid.done).toMatchObject({ code: 0 });
  expect(await json('check', run)).toMatchObject({ code: 0, onGrid: 0, removed: 0, replay: { agrees: true } });

  // Each message is read by the rules of the policy that sent it.
  const trace = await cellflow(
    'trace',
    run,
    '--rounds',
    `${switchedAt - 1}:${Number(switchedAt) + 10}`,
    '--format',
    'jsonl',
  );
  const messages = trace.stdout.trim().split('\n').map(JSON.parse);
  const switches = messages.filter(({ kind, body }) => kind === 'tick' && body.policy?.name === 'platoon');
  expect(switches.map(({ round }) => round)).toEqual(Array(8).fill(Number(switchedAt)));
  expect(messages.map(({ kind }) => kind)).toContain('claim');
  expect(messages.map(({ kind }) => kind)).not.toContain('gap');
  expect(await cellflow('trace', run, '--kind', 'want')).toMatchObject(failure('policy paper or platoon'));
});

test('kill takes the coordinator and the server, and their deaths are in the history', async () => {
  const run = join(scratch(), 'run');
  const grid = await up(fileWith(LANE), '--out', run, '--no-view');
  const history = () => readFileSync(join(run, 'history.jsonl'), 'utf8');
  for (const name of ['coordinator', 'nats']) {
    const pid = (await processesOf(run))[name];
    expect(await cellflow('kill', run, name)).toMatchObject(success(`${name} killed`));
    await eventually(() => history().includes(`"restarted":["${name}"]`));
    expect((await processesOf(run))[name]).not.toBe(pid);
    expect(await cellflow('revive', run, name)).toMatchObject(success(`${name} is running already`));
  }
  expect(await cellflow('kill', run, 'coordinater')).toMatchObject(failure('Did you mean coordinator?'));
  expect(await cellflow('control', run, 'revive', '1-0')).toMatchObject(failure('cellflow revive RUN CELL'));
  expect(await cellflow('control', run)).toMatchObject(failure('Name an action too'));
  await stop(grid);
  expect(await json('check', run)).toMatchObject({ code: 0, replay: { agrees: true } });
  expect(await cellflow('control', run, 'pause')).toMatchObject(failure('No grid is running'));
});

test("in the observer's container, the commands need no run, and status names a missing coordinator or server", async () => {
  const server = await ownServer();
  const cell = laneServices(server.address);
  const data = scratch();
  const environment = { CELLFLOW_NATS_URL: server.address, CELLFLOW_RUN: data };
  await start(['observer', '--port', 0, '--out', data], environment).output.url();
  const inside = (...args) => start(args, environment).done;
  const status = async () => JSON.parse((await inside('status', '--json')).stdout || '{}');
  await eventually(async () => (await status()).round > 0);

  expect(await inside('control', 'close', '1-1')).toMatchObject(success('1-1 closed from round'));
  expect(await inside('control', data, 'open', '1-1')).toMatchObject(success('1-1 open from round'));
  expect(await inside('kill', '1-0')).toMatchObject({
    ...success('1-0 killed'),
    stderr: expect.stringContaining('docker compose start cell-1-0'),
  });
  await cell.exited;
  await eventually(async () => (await status()).down.length > 0);
  expect(await inside('revive', '--all')).toMatchObject(failure('docker compose start cell-1-0'));

  const stranger = await gridOn(server.address);
  await stranger.bus.request(stranger.subjects.coordinatorControl, Buffer.from('noise'), 5000);
  expect(await status()).toMatchObject({ malformed: 1 });
  expect((await inside('status')).stdout).toMatch(/messages dropped\n(.*\n)?\s+1 were malformed or from another run/);

  expect(await inside('kill', data, 'coordinator')).toMatchObject(success('coordinator killed'));
  await eventually(async () => (await status()).problems[0]?.kind === 'no-coordinator');
  expect(await inside('kill', 'nats')).toMatchObject(failure('docker compose kill nats'));
  await stranger.close();
  await server.server.stop();
  expect(await status()).toMatchObject({ healthy: false, problems: [{ kind: 'no-server', cells: [] }] });
});

test('a run that version 1 stored resumes under another policy, and later under the one that it ended with', async () => {
  const run = join(scratch(), 'run');
  cpSync(join(import.meta.dirname, '../../api/test/fixtures/version-1/compacted-paper'), run, { recursive: true });
  const old = await json('check', run);
  const framesBefore = (await cellflow('frames', run)).stdout;

  const switched = await up(run, '--policy', 'weave', '--no-view');
  await switched.output.waitForOutput(new RegExp(`round ${old.rounds + 1}: .*policy weave`));
  await stop(switched);
  const resumed = await up(run, '--no-view');
  expect(await json('status', run)).toMatchObject({ policy: 'weave' });
  await cellflow('control', run, 'drain');
  await resumed.done;

  expect(await json('check', run)).toMatchObject({ code: 0, placed: 5, onGrid: 0, replay: { agrees: true } });
  expect((await cellflow('frames', run)).stdout.startsWith(framesBefore)).toBe(true);
  expect(JSON.parse(readFileSync(join(run, 'run.json'), 'utf8'))).toMatchObject({
    format: 2,
    scenario: { policy: 'paper' },
  });
});

test('a step past the last round ends with the run, and a switch with no round left says that it did nothing', async () => {
  const run = join(scratch(), 'run');
  const grid = start(['up', fileWith(LANE), '--out', run, '--no-view', '--rounds', 100, '--period', 60_000]);
  await grid.output.waitForOutput(/Running/);
  await cellflow('control', run, 'pause');
  await cellflow('control', run, 'period', 0);
  expect(await cellflow('control', run, 'step', 1000)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('The grid stopped before it confirmed'),
  });
  expect(await grid.done).toMatchObject({ code: 0 });
  expect(await cellflow('up', run, '--no-view', '--rounds', 100, '--policy', 'weave')).toMatchObject({
    stderr: expect.stringContaining('the policy is still paper'),
  });
});

test('trace refuses entities and rounds that the run does not have, and says what it has', async () => {
  const run = join(scratch(), 'run');
  await cellflow('up', fileWith(CROSSING), '--rounds', 100, '--period', 0, '--no-view', '--out', run);
  for (const [filter, text] of [
    [['--entity', 'red.1'], 'It has red.1-0.1 to red.1-0.'],
    [['--entity', 'red'], 'It has red.1-0.1 to red.1-0.'],
    [['--entity', 'red.1-0.999'], 'no entity "red.1-0.999"'],
    [['--entity', 'green'], 'blue.0-1.1'],
    [['--rounds', '99999'], '100'],
  ]) {
    expect(await cellflow('trace', run, ...filter)).toMatchObject(failure(text));
  }
  expect(await cellflow('trace', run, '--entity', 'red.1-0.1', '--cell', 'cell-1-1')).toMatchObject(
    success('red.1-0.1'),
  );
});
