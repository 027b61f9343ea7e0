import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunFolder } from '@cellflow/history';
import { installedPath } from '@cellflow/installation';
import { recordsOf } from '@cellflow/simulator';
import { expect, test } from 'vitest';
import { replayMessages } from '../src/replay/rounds.ts';
import { messagesIn, Replay, Timeline } from '../src/index.ts';
import { expectSameRound, workerFor } from './one-file.ts';
import { cellflow, CROSSING, LANE, scenarioFile, scratch } from './support.ts';

async function replayOf(path) {
  const folder = RunFolder.open(path);
  const replay = new Replay(new Timeline(folder.scenario), { messages: messagesIn(folder) });
  for await (const record of recordsOf(folder)) replay.timeline.add(record);
  return { folder, replay };
}

test('the messages that a replay finds are those that real cells sent, apart from full syncs', async () => {
  const path = join(scratch(), 'run');
  const schedule = [{ round: 70, policy: 'weave' }];
  const file = scenarioFile({ ...CROSSING, faults: [{ round: 40, fail: [[0, 0]] }], schedule });
  await cellflow(['up', file, '--rounds', '120', '--period', '0', '--no-view', '--out', path]).output();
  const { folder, replay } = await replayOf(path);
  const byRound = new Map();
  for await (const { message } of messagesIn(folder)({ first: 1, last: 120 }))
    if (message && message.from >= 0 && message.to >= 0)
      byRound.set(message.round, [...(byRound.get(message.round) ?? []), message]);

  let compared = 0;
  for (const [round, all] of byRound) {
    const sent = all.filter(({ attempt }) => attempt === all.at(-1).attempt);
    const synced = new Set(sent.flatMap(({ whole, from, to }) => (whole ? `${from} ${to}` : [])));
    const describe = (messages) =>
      messages.flatMap(({ from, to, kind }) => (synced.has(`${from} ${to}`) ? [] : `${from} ${to} ${kind}`)).sort();
    expect(describe(await replayMessages(replay.timeline, round)), `round ${round}`).toEqual(describe(sent));
    compared += describe(sent).length;
  }
  expect(compared).toBeGreaterThan(300);
});

test('a run of the first release is exported with its compacted rounds and its messages', async () => {
  const path = installedPath('packages/api/test/fixtures/version-1/compacted-paper');
  const file = join(scratch(), 'new folder', 'run.html');
  expect(await cellflow(['export', path, '--out', file]).output()).toMatch(
    /rounds 0 to \d+, with recorded messages, \d\.\d MB/,
  );
  const [{ replay }, { runs }] = await Promise.all([replayOf(path), workerFor(readFileSync(file, 'utf8'))]);
  for (const round of [4, replay.round]) await expectSameRound(runs[0], replay, round);
  const sequence = await runs[0].messages(1, 4);
  expect(sequence).toEqual(await replay.messages(1, 4));
  expect(sequence.tries.some(({ abandoned }) => abandoned)).toBe(true);
});

test('bad input is refused by name, and no file is lost', async () => {
  const [path, page] = [join(scratch(), 'run'), join(scratch(), 'run.html')];
  const scenario = scenarioFile(LANE);
  await cellflow(['sim', scenario, '--rounds', '20', '--out', path]).output();
  writeFileSync(page, 'earlier');
  const large = scenarioFile({ ...LANE, layout: { squares: { cols: 101, rows: 100 } } });
  const cases = [
    [['export', path, '--out', join(path, 'history.jsonl')], 'does not end in .html'],
    [['export', path, '--out', join(page, 'run.html')], 'Cannot write'],
    [['export', path, '--out', page, '--rounds', '30:40'], 'no round 30. Its last round is 20'],
    [['export', path, '--out', page, '--rounds', '9:3'], 'A no later than B'],
    [['export', scenario, '--out', page], 'run.json'],
    [['playground', '--out', page, '--policy', 'wave'], 'weave'],
    [['playground', '--out', page, '--policy', 'paper', '--policy', 'paper'], 'Both policies are named'],
    [['playground', '--out', page, '--seed', '3'], 'Name one'],
    [['playground', large, '--out', page], 'has 10,100 cells, and the playground takes 10,000'],
  ];
  for (const [args, message] of cases) {
    const process = cellflow(args);
    expect([await process.exited, process.stderr]).toEqual([2, expect.stringContaining(message)]);
  }
  expect([readFileSync(page, 'utf8'), existsSync(`${page}.tmp`)]).toEqual(['earlier', false]);
});
