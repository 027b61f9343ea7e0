import { RunChecker } from '@cellflow/history';
import { installedPath } from '@cellflow/installation';
import { buildScenario, parseScenario } from '@cellflow/scenario';
import { simulatedRounds } from '@cellflow/simulator';
import { describe, expect, test } from 'vitest';
import { policyWith, ROUTING } from '../../policy-file/test/support.ts';
import {
  blankDrawing,
  documentOf,
  drawingOf,
  withNewColor,
  withRole,
  withSquare,
} from '../src/page/playground/drawing.ts';
import { Replay } from '../src/replay/replay.ts';
import { Timeline } from '../src/replay/timeline.ts';
import { playgroundPage } from '../src/standalone/playground-page.ts';
import { expectSameRound, pageFolder, workerFor } from './one-file.ts';
import { CROSSING, LANE, MARKUP } from './support.ts';

const pageWith = (policies = []) =>
  playgroundPage({ pageFolder, examplesFolder: installedPath('examples'), own: null, policies }).html;
const page = pageWith();

/** The worker gives up after a while on a busy machine, and the page then asks again. */
async function reach(queries, round) {
  while ((await queries.scenes(0, round, 1))[0].round < round);
}

/** The downloaded file, read and simulated as the commands do. */
function simulateFile(text, rounds) {
  const runChecker = new RunChecker(parseScenario(text));
  const replay = new Replay(new Timeline(runChecker.gridState.scenario));
  for (const record of simulatedRounds(runChecker, { rounds, drain: false })) replay.timeline.add(record);
  return { replay, summary: runChecker.summary() };
}

test('what two policies show, after commands at any round, is what their downloaded files give', async () => {
  const { playground, runs } = await workerFor(page);
  const colors = { [MARKUP]: CROSSING.colors.blue, null: { ...CROSSING.colors.red, rate: 0.05 } };
  const document = {
    ...CROSSING,
    colors,
    randomFaults: { fail: 0.001, recover: 0.05 },
    faults: [{ round: 31, fail: [[0, 0]] }],
  };
  await playground.load(['paper', 'weave'], buildScenario(document).document);
  const commands = [
    [120, 'kill', '1-1'],
    [150, 'close', '2-2'],
    [30, 'revive', '0-0'],
    [200, 'revive', '1-1'],
    [170, 'clear', '0-1'],
  ];
  for (const [round, action, cell] of commands) {
    for (const queries of runs) await reach(queries, 260);
    await playground.command({ action, arguments: [cell] }, round);
  }
  const downloads = await playground.download(260);
  for (const [side, { text, digest, command, policy }] of downloads.entries()) {
    const { replay, summary } = simulateFile(text, 260);
    expect([digest, command]).toEqual([summary.digest, `cellflow up playground-${policy}.yaml --rounds 260`]);
    await reach(runs[side], 260);
    for (const round of [260, 31, 121, 171]) await expectSameRound(runs[side], replay, round);
    expect(await runs[side].throughput()).toEqual(replay.timeline.throughput());
    expect((await runs[side].scenes(121, 121, 1))[0].down).toContain(4);
  }
  expect(downloads[0].digest).not.toBe(downloads[1].digest);
  await expect(playground.command({ action: 'policy', arguments: ['platoon'] }, 9)).rejects.toThrow('Both sides');
  await expect(playground.command({ action: 'scramble', arguments: ['0-0'] }, 9)).rejects.toThrow('cannot plan');
});

test('every example runs, and is downloaded as the same scenario', async () => {
  const { playground } = await workerFor(page);
  const { examples } = await playground.menu();
  expect(examples[0]).toMatchObject({ name: 'crossing', description: expect.stringMatching(/^Two endless flows/) });
  for (const { document } of examples) {
    await playground.load([document.policy], document);
    const [{ text, digest }] = await playground.download(30);
    expect([parseScenario(text).document, digest]).toEqual([document, simulateFile(text, 30).summary.digest]);
  }
});

test('the problems are those of the displayed round, and a switch of policy is part of the download', async () => {
  const { playground, runs } = await workerFor(page);
  await playground.load(['paper'], (await playground.menu()).examples.find(({ name }) => name === 'make-way').document);
  await reach(runs[0], 300);
  const kindsIn = async (round) => (await runs[0].status(round)).problems.map(({ kind }) => kind);
  expect([await kindsIn(0), await kindsIn(300)]).toEqual([[], ['jam']]);
  await playground.command({ action: 'policy', arguments: ['platoon'] }, 300);
  const [{ text }] = await playground.download(900);
  expect(simulateFile(text, 900).summary.delivered).toEqual({ east: 1, west: 1 });

  await playground.load(['paper', 'weave']);
  for (const queries of runs) await reach(queries, 310);
  const scenes = await Promise.all(runs.map((queries) => queries.scenes(310, 310, 1)));
  expect(scenes.flat().map(({ policy }) => policy)).toEqual(['paper', 'weave']);
});

test('a floor that is no valid scenario is refused, and the run stays', async () => {
  const { playground, runs } = await workerFor(page);
  await playground.load(['paper'], LANE);
  await expect(playground.load(['paper'], { ...LANE, layout: { map: '.##' } })).rejects.toThrow(/\[2, 0\]/);
  expect((await runs[0].plan()).cells).toHaveLength(6);
});

test("a mistake of the user's policy ends its run with the message, and the page names no folder", async () => {
  const body = `${ROUTING} if (round === 25) throw new Error('oops'); return { note: { dist }, move: next, place: due[0] };`;
  const { policy, compiled } = policyWith(body);
  const html = pageWith([
    {
      policy,
      compiled: {
        ...compiled,
        file: '/home/someone/mine.js',
        positions: compiled.positions.map((each) => `/home/someone/${each}`),
      },
    },
  ]);
  expect(html).not.toContain('someone');
  const { playground, runs } = await workerFor(html);
  await playground.load(['platoon', 'mine'], LANE);
  expect((await runs[0].plan()).policies.mine.layers[0].name).toBe('own');
  await playground.load(['mine'], LANE);
  while ((await runs[0].status(0)).warning === null) await runs[0].scenes(0, 40, 1);
  expect(await runs[0].status(0)).toMatchObject({
    round: 24,
    warning: expect.stringMatching(/^mine\.js:\d.* round 25.*oops/),
  });
  expect((await runs[0].scenes(0, 40, 1))[0].round).toBe(24);
  expect((await playground.download(24))[0].command).toBe(
    'cellflow up playground-mine.yaml --rounds 24 --policy ./mine.js',
  );
});

describe('a drawing', () => {
  const lane = withRole(
    withRole({ ...blankDrawing(), cols: 3, rows: 2 }, '0-0', 0, 'sources', true),
    '2-0',
    0,
    'targets',
    true,
  );

  test('becomes a scenario without the colors that were never drawn, and can be edited again', () => {
    const { document } = buildScenario(documentOf(withNewColor(withSquare(lane, '1-0', true))));
    expect(document).toMatchObject({
      layout: { map: '.#.\n...' },
      colors: [{ name: 'blue', sources: ['0-0'], targets: ['2-0'] }],
    });
    expect(buildScenario(documentOf(drawingOf(document))).document).toEqual(document);
  });

  test('has walls where cells are dead for the whole run', () => {
    const faults = [
      { round: 1, fail: ['0-0', '1-0', '1-1'] },
      { round: 9, fail: ['0-1'], recover: ['1-1'] },
    ];
    expect([...drawingOf(buildScenario({ ...LANE, faults }).document).walls]).toEqual(['1-0']);
  });

  test.each([
    ['a wall on its target', withSquare(lane, '2-0', true), 'blue has no target'],
    ['its target beyond the edge', { ...lane, cols: 2 }, 'blue has no target'],
    ['a target on its source', withRole(lane, '0-0', 0, 'targets', true), 'blue has no source'],
    ['nothing', blankDrawing(), 'no traffic yet'],
  ])('with %s says what is missing', (_, drawing, message) => expect(() => documentOf(drawing)).toThrow(message));
});
