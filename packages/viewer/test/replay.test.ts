import { type Events, RunFolder } from '@cellflow/history';
import { POLICIES } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { describe, expect, test } from 'vitest';
import { Replay } from '../src/replay/replay.ts';
import { Timeline } from '../src/replay/timeline.ts';
import { run } from './replayed.ts';
import { CROSSING, LANE, scratch } from './support.ts';

describe.each(POLICIES)('under policy %s', (policy) => {
  const events = (round: number): Partial<Events> => ({
    fail: round === 90 ? [4] : [],
    recover: round === 200 ? [4] : [],
    scramble: round === 250 ? [1] : [],
    draining: round > 300 && round <= 400,
  });
  const { replay, frames, runChecker } = run({ ...CROSSING, policy }, 600, events);

  test("each round's scene matches its frame, in whatever order the rounds are requested", async () => {
    for (const round of [600, 1, 95, 94, 96, 401, 256, 350, 200, 599]) {
      const [{ entities, down }] = await replay.scenes(round, round, 1);
      expect(down.map((cell) => replay.plan.cells[cell].name)).toEqual(frames[round].down);
      expect(Object.fromEntries(entities.map(([id, , , x, y]) => [id, [x, y]]))).toEqual(
        Object.fromEntries(
          frames[round].entities.map(({ id, x, y }) => [id, [expect.closeTo(x, 3), expect.closeTo(y, 3)]]),
        ),
      );
    }
    expect(replay.timeline.divergedAt).toBeNull();
  });

  test('the chart has the deliveries of each color, and the faults', () => {
    const { delivered, faults } = replay.timeline.throughput();
    expect(delivered.map((totals) => totals.at(-1))).toEqual(Object.values(runChecker.summary().delivered));
    expect(faults.map(({ round, type }) => `${type} ${round}`)).toEqual(['fail 90', 'recover 200', 'scramble 250']);
  });

  test("the chart's trips add up to the summary's means", () => {
    const { delivered, tripRounds } = replay.timeline.throughput();
    expect(tripRounds.map((totals, color) => totals.at(-1) / delivered[color].at(-1))).toEqual(
      Object.values(runChecker.summary().trips).map(({ mean }) => expect.closeTo(mean, 2)),
    );
  });

  test("an entity's journey matches its cells in the frames, including across a long wait", async () => {
    for (const { id } of frames[150].entities) {
      const stops: [string, number][] = [];
      frames.forEach(({ entities, delivered }, round) => {
        const cell = [...entities, ...delivered].find((entity) => entity.id === id)?.cell;
        if (cell && cell !== stops.at(-1)?.[0]) stops.push([cell, round]);
      });
      const journey = await replay.journeyFinder.find(id, 150);
      expect(journey?.stops.map(({ cell, round }) => [replay.plan.cells[cell].name, round])).toEqual(stops);
    }
    expect(frames[150].entities.length).toBeGreaterThan(1);
    expect(await replay.journeyFinder.find('nobody', 150)).toBeNull();
  });
});

test("a cell's reason comes from the policy, and its context counts the lock holder's entities", async () => {
  const { replay } = run(CROSSING, 200);
  const simulation = new Simulation(replay.timeline.scenario);
  const explanations = new Set();
  while (simulation.step().round <= 200) {
    const { reason, context } = await replay.detail(1, simulation.round);
    expect(reason).toBe(simulation.inspect(1).reason);
    explanations.add(`${reason} ${context}`);
  }
  expect(explanations).toContain(
    "Waiting for the lock on 1-1, which blue holds. 1 of blue's entities is still on shared cells.",
  );
});

test('deliveries at a target that two colors share are counted under the right color', () => {
  const colors = {
    blue: { sources: [[0, 1]], targets: [[1, 1]] },
    red: { sources: [[1, 0]], targets: [[1, 1]], count: 3 },
  };
  const { replay, runChecker } = run({ ...CROSSING, colors }, 400);
  const { blue, red } = runChecker.summary().delivered;
  expect(red).toBe(3);
  expect(blue).toBeGreaterThan(3);
  expect(replay.timeline.throughput().delivered.map((totals) => totals.at(-1))).toEqual([blue, red]);
});

test('keyframes do not hold external items', async () => {
  const feed = [{ id: 'parcel', color: 0, cell: 0, payload: '' }];
  const { replay, runChecker } = run(LANE, 16, (round) => (round === 1 ? { feed } : {}));
  expect(runChecker.gridState.items.isDuplicate('parcel')).toBe(true);
  const keyframes = await Promise.all(replay.timeline.keyframeRounds.map((round) => replay.timeline.seek(round)));
  expect(keyframes.map(({ gridState }) => gridState.items.isDuplicate('parcel'))).toEqual([false, false, false]);
  expect(replay.timeline.divergedAt).toBeNull();
});

test('a long run keeps few keyframes and samples, and no round is far from a keyframe', async () => {
  const flapping = (round: number) => (round % 50 === 0 ? { [round % 100 === 0 ? 'recover' : 'fail']: [5] } : {});
  const { replay, frames } = run(LANE, 10_000, flapping);
  const [{ keyframeRounds }, { rounds, faults }] = [replay.timeline, replay.timeline.throughput()];
  expect(keyframeRounds.length).toBeLessThanOrEqual(512);
  expect(keyframeRounds[1]).toBeLessThanOrEqual(10_000 / 256);
  expect(rounds.length).toBeLessThanOrEqual(401);
  expect(faults.reduce((sum, { count }) => sum + count, 0)).toBe(200);
  const scenes = await replay.scenes(1, 99_999, 4);
  expect(scenes.map(({ round }) => round)).toEqual([2500, 5000, 7500, 10_000]);
  expect(scenes[2].entities.map(([id]) => id).sort()).toEqual(frames[7500].entities.map(({ id }) => id).sort());
});

test('a record that differs from its replay is detected', () => {
  const { replay, simulation } = run(LANE, 60);
  replay.timeline.add({ ...simulation.step(), changes: [] });
  expect(replay.timeline.divergedAt).toBe(61);
});

test('a round that the replay has not reached has its floor from the history, and says that it has no marks yet', async () => {
  const { scenario, replay: whole, records } = run(CROSSING, 300, (round) => ({ fail: round === 150 ? [4] : [] }));
  const folder = RunFolder.create(scratch(), scenario, { live: false });
  for (const record of records) folder.append(record);
  folder.close();
  const replay = new Replay(new Timeline(scenario), { history: folder.seeker });
  for (const record of records.slice(0, 76)) replay.timeline.add(record);

  expect(replay.round).toBe(300);
  for (const round of [300, 77, 200, 201]) {
    const [[scene], [{ entities, down, delivered }]] = await Promise.all(
      [replay, whole].map((each) => each.scenes(round, round, 1)),
    );
    expect(scene).toMatchObject({ round, replayed: false, down, delivered, routes: [] });
    expect(scene.entities.toSorted()).toEqual(entities.toSorted());
  }
  expect(await replay.scenes(76, 76, 1)).toEqual(await whole.scenes(76, 76, 1));
  expect((await replay.detail(4, 200)).round).toBe(76);
  expect(await replay.journeyFinder.find(records[70].changes[0].cargo.entities[0].id, 200)).toBeNull();
});
