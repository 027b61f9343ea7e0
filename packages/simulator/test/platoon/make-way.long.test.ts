// What policy `platoon` does when entities block each other, after a crash or from their initial positions.
import { explainUndelivered } from '@cellflow/diagnosis';
import { expect, test } from 'vitest';
import { CheckedSimulation, flow, scenarioFromMap, seeds } from '../support.ts';
import { classifyJam } from '../classify-jam.ts';
import { crashExperiment, crowdedExperiment, runExperiment } from '../experiments.ts';

/** A floor whose sources place nothing. A lowercase letter is an entity, and the same letter in uppercase is its target. */
function startFrom(rows: string[], more: object = {}): CheckedSimulation {
  const marks = rows.flatMap((row, y) => [...row].map((mark, x) => ({ mark, cell: `${x}-${y}` })));
  const initial = marks.filter(({ mark }) => /[a-z]/.test(mark)).map(({ mark, cell }) => ({ color: mark, cell }));
  const colors = marks
    .filter(({ mark }) => /[A-Z]/.test(mark))
    .map(({ mark, cell }) => {
      const name = mark.toLowerCase();
      return { name, ...flow(initial.find(({ color }) => color === name)?.cell, cell, { count: 0 }) };
    });
  const floor = rows.map((row) => row.replace(/[^#]/g, '.'));
  return new CheckedSimulation(scenarioFromMap(floor, colors, { policy: 'platoon', initial, ...more }));
}

/** Drains the floor, and returns every distinct `reason` that a cell gave, one per line. */
function drainCollectingReasons(watch: CheckedSimulation): string {
  const reasons = new Set<string>();
  while (!watch.runChecker.gridState.reached({ rounds: 1, drain: true })) {
    watch.step({ draining: true });
    for (const name of watch.names) reasons.add(`${name}: ${watch.reason(name)}`);
  }
  return [...reasons].join('\n');
}

const HEAD_ON = ['W..ew.E', '#.#####'];

test('two colors that meet head on near a siding both arrive, while policy paper jams', () => {
  expect(startFrom(HEAD_ON).run(1).drain()).toMatchObject({ delivered: { e: 1, w: 1 }, violations: [] });
  expect(startFrom(HEAD_ON, { policy: 'paper' }).run(1).drain()).toMatchObject({ jammed: 2 });
});

test('inspect explains which color is making way, and which claim a cell is waiting for', () => {
  const reasons = drainCollectingReasons(startFrom(['W.e..w.E', '####.###']));
  expect(reasons).toMatch(/^5-0: Here w is making way for e \(ticket \d+ of 2-0\): moving toward 4-0\.$/m);
  expect(reasons).toMatch(/^2-0: Holding back while others make way for it\.$/m);
  expect(reasons).toMatch(/^4-1: Waiting for e \(ticket \d+ of 2-0\), which has an older claim on 4-0\.$/m);
});

test('an older platoon backs up to let an entity with no route out of its dead end', () => {
  const watch = startFrom(['....a.xA#X', '#.########']);
  expect(drainCollectingReasons(watch)).toMatch(/a \(ticket \d+ of 4-0\) is backing up to let others out of its way/);
  expect(watch.summary).toMatchObject({ delivered: { a: 1 }, stranded: 1, jammed: 0, violations: [] });
});

test("entities on a blocker's path to room are pushed ahead of it", () => {
  const watch = startFrom(['a.xA#X#Y', '##y#####', '##.#####']).run(1);
  expect(watch.drain()).toMatchObject({ delivered: { a: 1 }, jammed: 0, violations: [] });
  expect(watch.on('2-1', '2-2').map(({ color, cell }) => `${color} ${cell}`)).toEqual(['x 2-1', 'y 2-2']);
});

test('a one-cell siding closes up to take in a second entity of its color', () => {
  const watch = startFrom(['a.xA#X', '##x###']);
  expect(drainCollectingReasons(watch)).toMatch(/^2-1: Closing up to take in 2-0's entities/m);
  expect(watch.summary).toMatchObject({ delivered: { a: 1 }, jammed: 0, violations: [] });
  expect(watch.on('2-1')).toHaveLength(2);
});

test('with no room to clear its route, the older platoon gives up its ticket and lets the other go first', () => {
  // b loses its ticket in the restart. It then blocks an older platoon whose claim covers the whole lane.
  const faults = [
    { round: 12, fail: ['2-0'] },
    { round: 14, recover: ['2-0'] },
  ];
  const watch = startFrom(['a.b.B.A'], { faults, entities: { speed: 0.02 } }).run(14);
  expect(drainCollectingReasons(watch)).toMatch(
    /b has no room to make way for a \(ticket \d+ of 0-0\), which must give up/,
  );
  expect(watch.summary).toMatchObject({ delivered: { a: 1, b: 1 }, violations: [] });
});

test('a deadlock with no room ends as a jam, and the cells explain why', () => {
  const watch = startFrom(['W.ew.E']);
  expect(drainCollectingReasons(watch)).toMatch(
    /has no room to make way for . \(ticket \d+ of \d-0\), which must give up its ticket/,
  );
  expect(watch.summary).toMatchObject({ rounds: 310, jammed: 2, violations: [] });
  expect(classifyJam(watch.runChecker.gridState)).toBe('no room');
  expect(explainUndelivered(watch.runChecker.gridState).join()).toContain('jammed');
});

test('an entity that is pushed onto its own target is delivered', () => {
  expect(startFrom(['.B.ab.A']).run(1).drain()).toMatchObject({ delivered: { a: 1, b: 1 }, violations: [] });
});

test('classifyJam finds room in a position that jams under policy paper', () => {
  const watch = startFrom(HEAD_ON, { policy: 'paper' }).run(1);
  expect(classifyJam(watch.runChecker.gridState)).toBe('room');
});

function runWithFaults(rows: string[], blue: object, faults: object[]): CheckedSimulation {
  return new CheckedSimulation(scenarioFromMap(rows, { blue }, { policy: 'platoon', faults })).run(500);
}

test('when the only route fails permanently, a drain ends at once and the remaining entities are stranded', () => {
  const watch = runWithFaults(['.....'], flow('0-0', '4-0'), [{ round: 60, fail: ['2-0'] }]);
  expect(watch.drain()).toMatchObject({ rounds: 500, onGrid: 3, stranded: 3, jammed: 0, violations: [] });
  expect(explainUndelivered(watch.runChecker.gridState).join()).toContain('blue has no route, because 2-0 is down');
});

test('with a detour, only the entity on the crashed cell is stranded', () => {
  const watch = runWithFaults(['.....', '.###.', '.....'], flow('0-0', '4-0', { count: 30 }), [
    { round: 60, fail: ['2-0'] },
  ]);
  expect(watch.drain()).toMatchObject({ delivered: { blue: 29 }, stranded: 1, violations: [] });
  expect(watch.on('2-0')).toHaveLength(1);
});

test('when the only route recovers, all 30 entities arrive', () => {
  const faults = [
    { round: 60, fail: ['2-0'] },
    { round: 160, recover: ['2-0'] },
  ];
  const watch = runWithFaults(['.....'], flow('0-0', '4-0', { count: 30 }), faults);
  expect(watch.drain()).toMatchObject({ delivered: { blue: 30 }, onGrid: 0, violations: [] });
});

test.each([
  ["that start at each other's target", ['..........'], flow('0-0', '9-0'), flow('9-0', '0-0')],
  ["that start on each other's route", ['............'], flow('7-0', '0-0'), flow('4-0', '11-0')],
  ['over a bridge', ['.######.', '........', '.######.'], flow('0-0', '7-2'), flow('7-0', '0-2')],
])('a restart does not deadlock opposed flows %s, with no room to pass', (_, rows, a, b) => {
  // In each case, the second flow would enter the lane if a claim ended too early or a source started too soon.
  for (const seed of [27, 30, 63, 100, 112, 127, 181, 191]) {
    const scenario = scenarioFromMap(rows, { a, b }, { policy: 'platoon', seed, batch: 4 });
    const { summary } = runExperiment({ scenario, rounds: 250, crashes: 1, restarts: true });
    expect(summary, `seed ${seed}`).toMatchObject({ onGrid: 0, violations: [] });
  }
});

test.each(seeds(8))('crashes of cells with traffic leave no jam (seed %i)', (seed) => {
  const { summary } = runExperiment(crashExperiment(seed, 'platoon'));
  expect(summary).toMatchObject({ jammed: 0, onGrid: summary?.stranded, violations: [] });
});

test('of 300 crowded mazes, all drain except two that have no room', () => {
  const jams = seeds(300)
    .map((seed: number) => runExperiment(crowdedExperiment(seed, 'platoon'), { unchecked: true }).gridState)
    .filter((gridState) => gridState.jammed);
  expect(jams.map(classifyJam)).toEqual(['no room', 'no room']);
});
