import { TrafficWatcher } from '@cellflow/diagnosis';
import { RunChecker } from '@cellflow/history';
import { buildScenario } from '@cellflow/scenario';
import { simulatedRounds } from '@cellflow/simulator';
import { afterEach, expect, test, vi } from 'vitest';
import { formatTrips } from '../src/format-trips.ts';
import { reportRun } from '../src/report.ts';

afterEach(() => vi.restoreAllMocks());

/** Simulates the scenario, and returns what `sim` prints for it. */
function report(document: object, rounds: number, json = false): { stdout: string; stderr: string } {
  const runChecker = new RunChecker(buildScenario(document));
  Array.from(simulatedRounds(runChecker, { rounds, drain: false }));
  const output = { stdout: '', stderr: '' };
  vi.spyOn(console, 'log').mockImplementation((line) => (output.stdout += `${line}\n`));
  vi.spyOn(console, 'error').mockImplementation((line) => (output.stderr += `${line}\n`));
  reportRun(runChecker, { seconds: 1, drained: false, json });
  return output;
}

/** Two colors enter at one cell, and red's target dies. */
const sharedSource = {
  layout: { squares: { cols: 6, rows: 3 } },
  colors: {
    blue: { sources: ['0-1'], targets: ['5-2'], rate: 0.02 },
    red: { sources: ['0-1'], targets: ['5-0'], rate: 0.02 },
  },
  faults: [{ round: 335, fail: ['5-0'] }],
};

test("under paper, the summary says that a stranded red shuts blue's source for good", () => {
  const message =
    "blue's source 0-1 is shut for good, with a backlog of 55: a stranded red stands on it, and red has no route, because 5-0 is down.";
  const { stdout } = report(sharedSource, 3000);
  expect(stdout).toContain(`blocked      ${message} Policy paper cannot`);
  expect(stdout).toContain("red's source 0-1 is shut, with a backlog of 56: red has no route, because 5-0 is down.");
  expect(stdout).toContain('trips        blue: mean 92.8, p95 167, max 167 rounds; longest wait 10; backlog 55\n');

  const json = report(sharedSource, 3000, true);
  expect(json.stderr).toContain(message);
  expect(JSON.parse(json.stdout).trips).toMatchObject({ blue: { backlog: 55 }, red: { longestWait: 2665 } });
});

test('a source is not shut for good if the scenario plans a recovery', () => {
  const faults = [...sharedSource.faults, { round: 900, recover: ['5-0'] }];
  expect(report({ ...sharedSource, faults }, 600).stdout).toContain(
    "blue's source 0-1 is shut, with a backlog of 7: a",
  );
});

test.each(['platoon', 'weave'])("under %s, which makes way, only red's source is blocked", (policy) => {
  const { stdout } = report({ ...sharedSource, policy }, 1500);
  expect(stdout.match(/\w+'s source/g)).toEqual(["red's source"]);
});

const lane = (supply: object, fail: string[]) => ({
  layout: { map: '....' },
  colors: { blue: { sources: ['0-0'], targets: ['3-0'], ...supply } },
  faults: fail.length > 0 ? [{ round: 100, fail }] : [],
});

test('a dead source is reported only if it has something to place, and a busy one is not', () => {
  expect(report(lane({}, ['0-0']), 400).stdout).toContain("blocked      blue's source 0-0 is down.\n");
  expect(report(lane({ count: 1 }, ['0-0']), 400).stdout).not.toContain('blocked');
  expect(report(lane({ rate: 1 }, []), 400).stdout).not.toContain('blocked');
  expect(report(lane({ rate: 0.0025 }, []), 400).stdout).not.toContain('blocked');
});

test('a source behind a deadlock is reported once it has placed nothing for as long as a jam takes', () => {
  const colors = {
    blue: { sources: ['0-0'], targets: ['3-0'] },
    red: { sources: ['3-0'], targets: ['0-0'], count: 0 },
  };
  const initial = ['blue', 'blue', 'red'].map((color, x) => ({ color, cell: [x, 0] }));
  const deadlock = { layout: { map: '....' }, colors, initial };
  expect(report(deadlock, 100).stdout).not.toContain('blocked');
  expect(report(deadlock, 600).stdout).toMatch(/blocked +blue's source 0-0 has placed nothing for \d{3} rounds\.\n/);
});

test('under weave, sources that hold back are not reported, however large their backlog', () => {
  const colors = {
    blue: { sources: ['0-1'], targets: ['2-1'], rate: 1 },
    red: { sources: ['1-0'], targets: ['1-2'], rate: 1 },
  };
  const { stdout } = report({ layout: { map: '#.#\n...\n#.#' }, colors, policy: 'weave' }, 1000);
  expect(stdout.match(/backlog \d{3}/g)).toHaveLength(2);
  expect(stdout).not.toMatch(/blocked|jammed/);
});

/** Two entities that meet head on in the top row. */
const headOn = (map: string, policy: string) => ({
  layout: { map },
  policy,
  colors: { blue: { sources: ['0-0'], targets: ['5-0'] }, red: { sources: ['5-0'], targets: ['0-0'], count: 0 } },
  initial: [
    { color: 'blue', cell: '2-0' },
    { color: 'red', cell: '3-0' },
  ],
});

test('under weave, entities that have no room to pass are reported as jammed, and so is the source behind them', () => {
  const { stdout } = report(headOn('......', 'weave'), 1500);
  const [, blue, red] = /\d+ blue jammed on .*: (\d-0) faces red on (\d-0), and nothing has arrived/.exec(stdout) ?? [];
  expect(stdout).toContain(`1 red jammed on ${red}: ${red} faces blue on ${blue}, and nothing has arrived`);
  expect(stdout).toMatch(/blocked +blue's source 0-0 has placed nothing for \d+ rounds\.\n/);
});

test.each([
  ['paper', 1],
  ['weave', 0],
])('under %s, a meeting beside a siding gives %i warnings of a deadlock', (policy, count) => {
  const runChecker = new RunChecker(buildScenario(headOn('......\n#.####', policy)));
  const watcher = new TrafficWatcher();
  const rounds = simulatedRounds(runChecker, { rounds: 500, drain: false });
  expect(Array.from(rounds, (record) => watcher.poll(record, runChecker.gridState).raised).flat()).toHaveLength(count);
  expect(runChecker.summary().delivered.red).toBe(1 - count);
});

test('only the first few blocked sources are explained', () => {
  const sources = Array.from({ length: 10 }, (_, y) => `0-${y}`);
  const document = { layout: { squares: { cols: 2, rows: 10 } }, colors: { blue: { sources, targets: ['1-0'] } } };
  const { stdout } = report({ ...document, faults: [{ round: 1, fail: ['1-0'] }] }, 5);
  expect(stdout.match(/is shut/g)).toHaveLength(6);
  expect(stdout).toContain('4 more sources are blocked.');
  expect(stdout).toContain('trips        blue: none delivered; longest wait 0\n');
});

test('32 colors take three lines, which name the worst', () => {
  const names = Array.from({ length: 32 }, (_, index) => `flow-${index + 1}`);
  const trips = Object.fromEntries(
    names.map((name, index) => [
      name,
      { mean: 50, p95: 60 + index, max: 200 - index, longestWait: 9, backlog: index % 8 },
    ]),
  );
  trips['flow-7'] = { mean: null, p95: null, max: null, longestWait: 2000, backlog: 40 };
  const delivered = Object.fromEntries(names.map((name) => [name, name === 'flow-7' ? 0 : 10]));
  expect(formatTrips({ trips, delivered })).toEqual([
    '32 colors: mean 50.0 rounds, highest p95 91 (flow-32), max 200 (flow-1)',
    'longest wait 2000 (flow-7); backlog 146 (flow-7 40, flow-8 7, flow-16 7 and 25 more)',
    'none delivered of flow-7',
  ]);
});
