import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunFolder } from '@cellflow/history';
import { JournalTailer } from '@cellflow/runtime';
import { Audit, simulate } from '@cellflow/simulator';
import { expect, onTestFinished, test } from 'vitest';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';
import { eventually, killService, launch, remote } from './support.ts';

test('old rounds are compacted in the journal and the folder, and the whole run can still be read and checked', async () => {
  const faults = [
    { round: 20, fail: ['1-0'] },
    { round: 40, recover: ['1-0'] },
  ];
  const scenario = scenarioFromMap(['...'], { blue: flow('0-0', '2-0') }, { placement: 'random', faults });
  const run = launch(scenario, { timing: { checkpointEveryRounds: 50, keepRounds: 200, periodMs: 5 } });
  const grid = await remote(run);
  await run.until(() => run.gridState.round > 450);
  grid.bus.publish(grid.subjects.journal('checkpoint'), Uint8Array.of(1));
  await killService(run, 'coordinator');
  await run.rounds(60);
  // Freeze the coordinator, or it would purge rounds while the code below reads them.
  process.kill(run.grid.pids().coordinator, 'SIGSTOP');

  const journal = await grid.journal();
  expect(await grid.bus.stream(grid.subjects.stream).read(2)).toBeNull();
  const digestOf = (rounds) => simulate(scenario, { rounds, drain: false }).digest;
  const fromJournal = (await Audit.of(journal)).runChecker.summary();
  expect(fromJournal.digest).toBe(digestOf(fromJournal.rounds));
  const [tailer, followed] = [new JournalTailer(journal, 10), []];
  while (followed.length < 490) followed.push(...(await tailer.batch()));
  expect(followed.slice(0, 490)).toEqual(run.records.slice(10, 500));

  const { rounds, digest } = await run.audit();
  expect(digest).toBe(digestOf(rounds));
  const history = join(run.grid.folder.path, 'history.jsonl');
  const text = readFileSync(history, 'utf8');
  expect(text.split('\n').length).toBeLessThan(410);
  writeFileSync(history, text.replace('[20,{', '[21,{'));
  await expect(Audit.of(RunFolder.open(run.grid.folder.path))).rejects.toThrow(/replay of rounds 1 to \d+ differs/);
});

test('a resumed grid carries traffic before its earlier rounds have been replayed, and its summary covers the whole run', async () => {
  const scenario = scenarioFromMap(['..'], { blue: flow('0-0', '1-0') });
  const timing = { checkpointEveryRounds: 20, keepRounds: 50 };
  const first = launch(scenario, { timing });
  await first.rounds(150);
  const before = await first.audit();

  // The folder is read twice: first to validate it, then for the replay. Block the second read until `release`.
  const resumed = RunFolder.open(first.grid.folder.path);
  const stored = resumed.stored.bind(resumed);
  let [reads, release] = [0, null];
  const released = new Promise((resolve) => (release = resolve));
  resumed.stored = async function* () {
    if (++reads > 1) await released;
    yield* stored();
  };
  const second = launch(scenario, { timing, resumed });
  onTestFinished(release);
  const grid = await remote(second);
  await eventually(
    async () => (await grid.askCoordinator({ command: 'status' }))?.delivered > before.delivered.blue + 30,
  );
  expect(second.gridState.round).toBe(0);

  release();
  const after = await second.audit();
  expect(second.grid.runChecker.summary()).toEqual(after);
  expect(second.records[0].round).toBe(before.rounds + 1);
});
