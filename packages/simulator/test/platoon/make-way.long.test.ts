// What only policy `platoon` does when entities block each other. ../cases.test.ts has what it shares with `weave`.
import { expect, test } from 'vitest';
import { classifyJam } from '../classify-jam.ts';
import { crowdedExperiment, runExperiment } from '../experiments.ts';
import { position, RESTART_AHEAD, start } from '../floors.ts';
import { drainCollectingReasons } from '../measure.ts';
import { seeds } from '../support.ts';

test('inspect explains which color is making way, and which claim a cell is waiting for', () => {
  const reasons = drainCollectingReasons(start('platoon', position(['W.e..w.E', '####.###'])));
  expect(reasons).toMatch(/^5-0: Here w is making way for e \(ticket \d+ of 2-0\): moving toward 4-0\.$/m);
  expect(reasons).toMatch(/^2-0: Holding back while others make way for it\.$/m);
  expect(reasons).toMatch(/^4-1: Waiting for e \(ticket \d+ of 2-0\), which has an older claim on 4-0\.$/m);
});

test('with no room to clear its route, the older platoon gives up its ticket and lets the other go first', () => {
  const watch = start('platoon', RESTART_AHEAD).run(14);
  expect(drainCollectingReasons(watch)).toMatch(
    /b has no room to make way for a \(ticket \d+ of 0-0\), which must give up/,
  );
  expect(watch.summary).toMatchObject({ delivered: { a: 1, b: 1 }, violations: [] });
});

test('of 300 crowded mazes, all drain except two that have no room', () => {
  const jams = seeds(300)
    .map((seed: number) => runExperiment(crowdedExperiment(seed, 'platoon'), { unchecked: true }).gridState)
    .filter((gridState) => gridState.jammed);
  expect(jams.map(classifyJam)).toEqual(['no room', 'no room']);
});
