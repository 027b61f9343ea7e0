// Policy `weave` must not lead traffic into a jam, and must end one about as often as policy `platoon` does.
import { expect, test } from 'vitest';
import { Simulation } from '../../src/index.ts';
import { crowdedExperiment, runExperiment, smallFloorExperiment } from '../experiments.ts';
import { BRIDGE, flows, open, opposedLanes, start } from '../floors.ts';
import { seeds } from '../support.ts';

const SIZES = [
  { radius: 0.2, gap: 0.05, speed: 0.1 },
  { radius: 0.2, gap: 0.05, speed: 0.2 },
  { radius: 0.1, gap: 0.01, speed: 0.1 },
  { radius: 0.45, gap: 0, speed: 0.3 },
];

/** The first round in which entities of two colors each want the cell of the other, or null if there is none. */
function firstMeeting(scenario, rounds: number): number | null {
  const simulation = new Simulation(scenario);
  const { cells } = scenario.floor;
  const wantOf = (id: number) => cells[id].neighbors[simulation.stateOf(id).control.occupants?.course?.want]?.id;
  const isMet = (id: number): boolean => wantOf(id) !== undefined && wantOf(wantOf(id)) === id;
  while (simulation.round < rounds) {
    simulation.step();
    if (cells.some((_, id) => isMet(id))) return simulation.round;
  }
  return null;
}

// These floors have no cycles, so no route ever changes.
test.each([
  ['on a bridge', { rows: BRIDGE, colors: flows(['0-0 4-2', '4-0 0-2']) }],
  ['on a bridge with a source on it', { rows: BRIDGE, colors: flows(['0-0 4-2', '4-0 0-2', '2-1 0-0']) }],
  ["that start on each other's route", opposedLanes(3)],
  ["that start at each other's target", { rows: open(5, 1), colors: flows(['0-0 4-0', '4-0 0-0']) }],
  ['that start side by side', { rows: open(5, 1), colors: flows(['0-0 4-0', '1-0 0-0']) }],
  ['in overlapping stretches', { rows: open(7, 1), colors: flows(['0-0 3-0', '5-0 1-0', '2-0 6-0']) }],
])('opposed entities %s never meet', (_, floor) => {
  const meetings = SIZES.flatMap((entities) =>
    [1, 16].flatMap((batch) => {
      const round = firstMeeting(start('weave', floor, { entities, batch }).scenario, 800);
      return round === null ? [] : `${JSON.stringify(entities)}, batch ${batch}: round ${round}`;
    }),
  );
  expect(meetings).toEqual([]);
});

const jams = (experiment): boolean => runExperiment(experiment, { unchecked: true }).gridState.jammed;

test('without faults, endless flows on small random floors never jam', () => {
  // Under the seeds that are listed, sources once filled the floor or placed entities face to face.
  const listed = [48, 51, 129, 158, 184, 189, 238, 364, 579, 907];
  const jammed = [...seeds(40), ...listed].filter((seed) => jams(smallFloorExperiment(seed, 'weave')));
  expect(jammed).toEqual([]);
});

test('of 600 crowded mazes, at least as many drain as under policy platoon', () => {
  const [weave, platoon] = ['weave', 'platoon'].map((policy) =>
    seeds(600).filter((seed) => jams(crowdedExperiment(seed, policy))),
  );
  expect(weave.length, `seeds ${weave} against ${platoon}`).toBeLessThanOrEqual(platoon.length);
});
