// What policy `platoon` does when crashes, or the first round, leave entities in each other's way.
import { explainUndelivered } from '@cellflow/diagnosis';
import { expect, test } from 'vitest';
import { drawn, flow, seeds, Watch } from '../support.ts';
import { verdictOn } from './classify-jam.ts';
import { crashTrial, crowdedTrial, runTrial } from './experiments.ts';

/** A floor with no sources at work. A lowercase letter is an entity, and its capital the target. */
function position(rows: string[], more: object = {}): Watch {
  const marks = rows.flatMap((row, y) => [...row].map((mark, x) => ({ mark, cell: `${x}-${y}` })));
  const initial = marks.filter(({ mark }) => /[a-z]/.test(mark)).map(({ mark, cell }) => ({ color: mark, cell }));
  const colors = marks
    .filter(({ mark }) => /[A-Z]/.test(mark))
    .map(({ mark, cell }) => {
      const name = mark.toLowerCase();
      return { name, ...flow(initial.find(({ color }) => color === name)?.cell, cell, { count: 0 }) };
    });
  const floor = rows.map((row) => row.replace(/[^#]/g, '.'));
  return new Watch(drawn(floor, colors, { policy: 'platoon', initial, ...more }));
}

/** Drains, and gathers every sentence that a cell gives on the way. */
function drainAloud(watch: Watch): string {
  const said = new Set<string>();
  while (!watch.runChecker.gridState.reached({ rounds: 1, drain: true })) {
    watch.step({ draining: true });
    for (const name of watch.names) said.add(`${name}: ${watch.reason(name)}`);
  }
  return [...said].join('\n');
}

const FACE_TO_FACE = ['W..ew.E', '#.#####'];

test('two colors face to face by a siding both arrive, where the group lock jams', () => {
  expect(position(FACE_TO_FACE).run(1).drain()).toMatchObject({ delivered: { e: 1, w: 1 }, violations: [] });
  expect(position(FACE_TO_FACE, { policy: 'paper' }).run(1).drain()).toMatchObject({ jammed: 2 });
});

test('the cells say who makes way for whom, and whose claim they wait for', () => {
  const said = drainAloud(position(['W.e..w.E', '####.###']));
  expect(said).toMatch(/^5-0: Here w is making way for e \(ticket \d+ of 2-0\): moving toward 4-0\.$/m);
  expect(said).toMatch(/^2-0: Holding back while others make way for it\.$/m);
  expect(said).toMatch(/^4-1: Waiting for e \(ticket \d+ of 2-0\), which has an older claim on 4-0\.$/m);
});

test('an older platoon backs up to let an entity with no route out of its dead end', () => {
  const watch = position(['....a.xA#X', '#.########']);
  expect(drainAloud(watch)).toMatch(/a \(ticket \d+ of 4-0\) is backing up to let others out of its way/);
  expect(watch.summary).toMatchObject({ delivered: { a: 1 }, stranded: 1, jammed: 0, violations: [] });
});

test('an occupied cell in the way of a pushed one is pushed on', () => {
  const watch = position(['a.xA#X#Y', '##y#####', '##.#####']).run(1);
  expect(watch.drain()).toMatchObject({ delivered: { a: 1 }, jammed: 0, violations: [] });
  expect(watch.on('2-1', '2-2').map(({ color, cell }) => `${color} ${cell}`)).toEqual(['x 2-1', 'y 2-2']);
});

test('entities of one color close up in a siding that would not take them one to a cell', () => {
  const watch = position(['a.xA#X', '##x###']);
  expect(drainAloud(watch)).toMatch(/^2-1: Closing up to take in 2-0's entities/m);
  expect(watch.summary).toMatchObject({ delivered: { a: 1 }, jammed: 0, violations: [] });
  expect(watch.on('2-1')).toHaveLength(2);
});

test('with no room to clear its way, the older platoon gives up its ticket and lets the other go first', () => {
  // The restart costs b its ticket. It then stands ahead of an older platoon whose claim covers the whole lane.
  const faults = [
    { round: 12, fail: ['2-0'] },
    { round: 14, recover: ['2-0'] },
  ];
  const watch = position(['a.b.B.A'], { faults, entities: { speed: 0.02 } }).run(14);
  expect(drainAloud(watch)).toMatch(/b has no room to make way for a \(ticket \d+ of 0-0\), which must give up/);
  expect(watch.summary).toMatchObject({ delivered: { a: 1, b: 1 }, violations: [] });
});

test('a position with no room ends as a jam that names the standoff', () => {
  const watch = position(['W.ew.E']);
  expect(drainAloud(watch)).toMatch(
    /has no room to make way for . \(ticket \d+ of \d-0\), which must give up its ticket/,
  );
  expect(watch.summary).toMatchObject({ rounds: 310, jammed: 2, violations: [] });
  expect(verdictOn(watch.runChecker.gridState)).toBe('no room');
  expect(explainUndelivered(watch.runChecker.gridState).join()).toContain('jammed');
});

test('an entity that is pushed onto its own target is delivered', () => {
  expect(position(['.B.ab.A']).run(1).drain()).toMatchObject({ delivered: { a: 1, b: 1 }, violations: [] });
});

test('the search for a way out finds one that the group lock misses', () => {
  const watch = position(FACE_TO_FACE, { policy: 'paper' }).run(1);
  expect(verdictOn(watch.runChecker.gridState)).toBe('room');
});

function crashed(rows: string[], blue: object, faults: object[]): Watch {
  return new Watch(drawn(rows, { blue }, { policy: 'platoon', faults })).run(500);
}

test('when the only route dies for good, a drain ends at once with the rest stranded', () => {
  const watch = crashed(['.....'], flow('0-0', '4-0'), [{ round: 60, fail: ['2-0'] }]);
  expect(watch.drain()).toMatchObject({ rounds: 500, onGrid: 3, stranded: 3, jammed: 0, violations: [] });
  expect(explainUndelivered(watch.runChecker.gridState).join()).toContain('blue has no route, because 2-0 is down');
});

test('with a detour, only what is on the dead cell is stranded', () => {
  const watch = crashed(['.....', '.###.', '.....'], flow('0-0', '4-0', { count: 30 }), [{ round: 60, fail: ['2-0'] }]);
  expect(watch.drain()).toMatchObject({ delivered: { blue: 29 }, stranded: 1, violations: [] });
  expect(watch.on('2-0')).toHaveLength(1);
});

test('when the only route comes back, all 30 arrive', () => {
  const faults = [
    { round: 60, fail: ['2-0'] },
    { round: 160, recover: ['2-0'] },
  ];
  const watch = crashed(['.....'], flow('0-0', '4-0', { count: 30 }), faults);
  expect(watch.drain()).toMatchObject({ delivered: { blue: 30 }, onGrid: 0, violations: [] });
});

test.each([
  ["each from the other's target", ['..........'], flow('0-0', '9-0'), flow('9-0', '0-0')],
  ["each from a cell of the other's route", ['............'], flow('7-0', '0-0'), flow('4-0', '11-0')],
  ['over a bridge', ['.######.', '........', '.######.'], flow('0-0', '7-2'), flow('7-0', '0-2')],
])('opposed flows %s, with no room to pass, never meet because a cell restarts', (_, rows, a, b) => {
  // In each of these a claim that lapses too early, or a source that starts too soon, lets the second flow in.
  for (const seed of [27, 30, 63, 100, 112, 127, 181, 191]) {
    const scenario = drawn(rows, { a, b }, { policy: 'platoon', seed, batch: 4 });
    const { summary } = runTrial({ scenario, rounds: 250, crashes: 1, restarts: true });
    expect(summary, `seed ${seed}`).toMatchObject({ onGrid: 0, violations: [] });
  }
});

test.each(seeds(8))('crashes aimed at busy cells leave no jam (seed %i)', (seed) => {
  const { summary } = runTrial(crashTrial(seed, 'platoon'));
  expect(summary).toMatchObject({ jammed: 0, onGrid: summary?.stranded, violations: [] });
});

test('of 300 crowded mazes, all drain but the two with no room', () => {
  const jams = seeds(300)
    .map((seed: number) => runTrial(crowdedTrial(seed, 'platoon'), { unchecked: true }).gridState)
    .filter((gridState) => gridState.jammed);
  expect(jams.map(verdictOn)).toEqual(['no room', 'no room']);
});
