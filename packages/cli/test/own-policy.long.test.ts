// A user's policy under the commands that the tutorial does not run.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Codec, connectOrExplain, messagesIn, runIdOf, Subjects } from '@cellflow/runtime';
import { underPolicy } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { checkRun, createSimulation, InputError, loadScenario, simulate, startGrid } from '../../api/src/index.ts';
import { crossing, expectSameAsSimulator } from '../../launcher/test/compare-with-simulator.ts';
import { ownServer } from '../../launcher/test/own-server.ts';
import { scratch } from '../../launcher/test/support.ts';
import { arbitraryBody, filesWith, policyWith, sourceWith, tutorialFile } from '../../policy-file/test/support.ts';
import { measureInDetail } from '../../sweep/src/measure.ts';
import { cellflow, fileWith, json, start } from './cellflow.ts';

const [greedy, lane] = [tutorialFile('greedy.js'), tutorialFile('lane.yaml')];
const FAULTS = [
  { round: 40, fail: ['1-1'] },
  { round: 70, recover: ['1-1'] },
];

test('with random decisions and frequent full syncs, a packed grid equals its simulation, and its folder is kept whole', async () => {
  const scenario = underPolicy(crossing({ faults: FAULTS }), policyWith(arbitraryBody(3, 0.95)));
  const timing = { periodMs: 0, fullSyncIntervalMs: 30, checkpointEveryRounds: 20, keepRounds: 60 };
  const { grid } = await expectSameAsSimulator(scenario, { rounds: 300, drain: false }, { timing, cellsPerProcess: 3 });
  expect(await checkRun(grid.folder.path)).toMatchObject({ rounds: 300, replay: { needs: { name: 'mine' } } });
});

test('compare counts the messages that the cells of a live grid send', async () => {
  const schedule = [
    { round: 90, close: ['0-0'] },
    { round: 100, policy: 'weave' },
    { round: 130, policy: 'paper' },
  ];
  const scenario = underPolicy(crossing({ schedule }), policyWith(arbitraryBody(3, 0.95)));
  const { document, loadedPolicy } = scenario;
  const rounds = 200;
  const sent = [];
  const timing = { periodMs: 0, fullSyncIntervalMs: 1e9, suspectAfterMs: 60_000 };
  await expectSameAsSimulator(scenario, { rounds, drain: false }, { timing, cellsPerProcess: 9 }, ({ grid }) =>
    grid.on('connected', (connection, waitUntil) => waitUntil(tap(connection, sent, grid))),
  );
  // A retry sends a round's messages again.
  const distinct = new Set(
    sent.filter(({ policy }) => policy).map(({ round, from, to, kind }) => [round, from, to, kind].join()),
  );
  expect(distinct.size).toBeGreaterThan(1000);
  expect(
    measureInDetail({ document, seed: scenario.seed, rounds, compiledPolicy: loadedPolicy.compiled }).messages,
  ).toBe(distinct.size);
});

async function tap({ address, grid: name }, messages, grid) {
  const bus = await connectOrExplain(address, { name: 'test', wait: false });
  const subjects = new Subjects(name);
  const codec = new Codec(runIdOf(grid.folder.scenario));
  bus.subscribe(subjects.allMessages, (data) => messages.push(...messagesIn(codec.decode(data).message)));
  grid.on('closing', (waitUntil) => waitUntil(bus.flush().then(() => bus.close())));
  await bus.flush();
}

test('as services, a process with another hash or none is turned away, and the grid switches away and back', async () => {
  const edited = filesWith({ 'greedy.js': `${readFileSync(greedy, 'utf8')}// Edited\n` });
  const environment = { CELLFLOW_NATS_URL: (await ownServer()).address };
  const service = (...args) => start([...args, '--scenario', lane], environment);
  const client = (...args) => start(args, environment).done;
  const refusal = (text) => ({ code: 2, stderr: expect.stringContaining(text) });
  const coordinator = service('coordinator', '--policy', greedy, '--period', 20);
  service('cell', '--part', '1/1', '--policy', greedy);
  await coordinator.output.waitForOutput(/the grid is running/);

  const others = [
    ['cell', '2-0', '--policy', edited],
    ['cell', '2-0'],
    ['coordinator', '--policy', edited],
  ];
  expect(await Promise.all(others.map((args) => service(...args).done))).toMatchObject([
    refusal('its policy has another hash than that of the grid'),
    refusal('or only one of them is a file'),
    refusal('holds a run under policy "greedy" (hash '),
  ]);
  expect(await client('control', 'policy', edited)).toMatchObject(refusal('A running grid loads no code'));
  for (const name of ['weave', 'greedy'])
    expect((await client('control', 'policy', name)).stdout).toContain(`policy ${name} from round`);
  const [same, other] = await Promise.all([greedy, edited].map((file) => client('check', '--policy', file, '--json')));
  expect(JSON.parse(same.stdout)).toMatchObject({ violations: [], replay: { agrees: true } });
  expect(other).toMatchObject(refusal('but the run began under policy "greedy"'));
});

test('a campaign passes, with switches to a built-in policy and back', async () => {
  const verdict = await json(
    'chaos',
    lane,
    '--policy',
    greedy,
    '--seconds',
    3,
    '--faults',
    'kill,restart,scramble,policy,close',
  );
  expect(verdict).toMatchObject({ code: 0, passed: true, onGrid: 0, replay: { agrees: true } });
  expect(verdict.repeat).toContain(`--policy ${greedy}`);
});

test('a run does not end well while a cell that it has gone on without is still in an endless call', async () => {
  const slowLoop = "console.log('stuck');\nfor (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.5);";
  const out = join(scratch(), 'run');
  const flags = ['--rounds', 3, '--suspect-after', 1000, '--cells-per-process', 6, '--no-view', '--out', out];
  const { code, stderr } = await cellflow(
    'up',
    lane,
    '--policy',
    filesWith({ 'mine.js': sourceWith(slowLoop) }),
    ...flags,
  );
  expect([code, stderr]).toEqual([
    2,
    expect.stringMatching(/mine\.js:3: on cell \d-0 in round 1, .* did not return within 5 s/),
  ]);
  const logged = readFileSync(join(out, 'log.jsonl'), 'utf8').trim().split('\n');
  expect(logged.map((line) => JSON.parse(line).msg)).toContainEqual(
    expect.stringMatching(/^round 1, cell \d-0: stuck$/),
  );
});

test('sweep and compare give the digest of sim, and name the run in which a policy fails', async () => {
  const sweep = fileWith({ scenario: lane, vary: { 'entities.speed': [0.1, 0.2] }, rounds: 200 }, 'speeds.yaml');
  const failing = filesWith({ 'mine.js': sourceWith('return { move: round };') });
  const [simulated, swept, compared, failed] = await Promise.all([
    json('sim', lane, '--policy', greedy, '--rounds', 200),
    json('sweep', sweep, '--policy', greedy, '--out', scratch()),
    json('compare', lane, '--policy', greedy, '--policy', 'weave', '--rounds', 200),
    cellflow('compare', lane, '--policy', 'paper', '--policy', failing),
  ]);
  expect(readFileSync(swept.files.runs, 'utf8')).toContain(simulated.digest);
  expect(readFileSync(swept.files.plot, 'utf8')).toContain('policy greedy');
  const throughput = simulated.delivered.blue / 200;
  expect(compared.policies).toMatchObject([
    { policy: 'greedy', throughput: { mean: throughput }, recovery: null, runs: [{ digest: simulated.digest }] },
    { policy: 'weave' },
  ]);
  expect(failed).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(
      /mine\.js:2: on cell 0-0 in round 1.*\nThat was in the run with policy mine and seed 1\./,
    ),
  });
});

test('the API runs, resumes and checks a grid under a file, and a simulation stays stopped after a mistake', async () => {
  const scenario = loadScenario(lane, { policy: greedy });
  const options = { out: join(scratch(), 'run'), periodMs: 0, cellsPerProcess: 6 };
  expect(await (await startGrid(scenario, { ...options, rounds: 60 })).finished).toEqual(
    simulate(scenario, { rounds: 60 }),
  );
  await (
    await startGrid(scenario, { ...options, rounds: 90 })
  ).finished;
  expect(
    await json('up', options.out, '--policy', greedy, '--rounds', 120, '--cells-per-process', 6, '--no-view'),
  ).toMatchObject({ code: 0, rounds: 120 });
  expect(await checkRun(options.out, { policy: greedy })).toMatchObject({ rounds: 120, replay: { agrees: true } });
  await expect(startGrid(loadScenario(lane), options)).rejects.toThrow('another scenario or policy file');
  expect(() => loadScenario(lane, { policy: { name: 'object' } })).toThrow('as the path of its file');

  const simulation = createSimulation(
    loadScenario(lane, { policy: filesWith({ 'mine.js': sourceWith('return round === 2 ? null : {};') }) }),
  );
  simulation.step();
  for (let tries = 0; tries < 2; tries++) expect(() => simulation.step()).toThrow(InputError);
  expect(simulation.round).toBe(1);
});
