import { NO_EVENTS } from '@cellflow/history';
import { buildScenario } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { describe, expect, test } from 'vitest';
import { findBend } from '../src/replay/bend-finder.ts';
import { detailOf } from '../src/replay/cell-detail.ts';
import { describeBend } from '../src/replay/describe-bend.ts';
import { MarksCache } from '../src/replay/marks-cache.ts';
import { ReplayState } from '../src/replay/replay-state.ts';
import { Replay } from '../src/replay/replay.ts';
import { Timeline } from '../src/replay/timeline.ts';
import { followWaits } from '../src/replay/wait-chain.ts';
import { firstRound } from './first-round.ts';
import { FACE_TO_FACE, OPPOSED } from './support.ts';

describe('a bend', () => {
  const { floor } = buildScenario(OPPOSED);
  const idsOf = (cells: string) => cells.split(' ').map((name) => floor.cells.findIndex((cell) => cell.name === name));

  /** Explains the first of the paths, on a floor of 5 by 3 cells. By default its last cell is its only target. */
  function explain(paths: Record<string, string>, { targets = '', down = '', slow = '' } = {}): string | null {
    const routes = Object.values(paths).map(idsOf);
    const pathsOn = (cell: number) =>
      routes.flatMap((cells, color) =>
        cells.includes(cell) ? { color, next: cells[cells.indexOf(cell) + 1] ?? null } : [],
      );
    const speedOf = (cell: number) => (idsOf(slow).includes(cell) ? 0.02 : 0.1);
    const traffic = { floor, down: new Set(idsOf(down)), speedOf, pathsOn };
    const bend = findBend(traffic, 0, targets ? idsOf(targets) : routes[0].slice(-1), routes[0][0]);
    return bend && describeBend(bend, { colors: Object.keys(paths), cell: (id) => floor.cells[id].name });
  }
  const AROUND = '0-1 0-0 1-0 2-0 3-0 4-0 4-1';

  test('is measured in hops, with what each route meets', () => {
    expect(explain({ blue: AROUND, red: '3-1 2-1 1-1 1-2', green: '2-0 2-1 2-2' })).toBe(
      'It is 2 hops longer than the shortest route. ' +
        'The shortest runs against red on 2 cells, and crosses or joins green on 1 cell. ' +
        'This one crosses or joins green on 1 cell.',
    );
  });

  test('is compared with the shortest route that meets the least', () => {
    expect(explain({ blue: '0-1 0-2 1-2 2-2 2-1 2-0', red: '1-1 0-1' })).toMatch(
      /The shortest meets no other color now/,
    );
  });

  test('around a slow zone is said to be quicker', () => {
    expect(explain({ blue: AROUND }, { slow: '2-1' })).toMatch(
      /It is quicker, because the shortest has slower cells.$/,
    );
    expect(explain({ blue: AROUND }, { slow: '2-0' })).not.toMatch(/quicker/);
  });

  test('names a nearer target', () => {
    expect(explain({ blue: '1-1 2-1 3-1 4-1', red: '0-1 1-1 1-2' }, { targets: '0-1 4-1' })).toBe(
      'It is 2 hops longer than the shortest route, and ends at 4-1 although 0-1 is nearer. ' +
        'The shortest runs against red on 1 cell. This one meets no other color.',
    );
  });

  test('of no extra hops is explained only if the other way is opposed', () => {
    expect(explain({ blue: '0-0 1-0 1-1', red: '1-1 0-1 0-2' })).toBe(
      'It goes by 1-0. The way by 0-1 is as short, but runs against red on 1 cell.',
    );
    expect(explain({ blue: '0-0 1-0 1-1', red: '0-1 0-2' })).toBeNull();
  });

  test('around dead cells needs no explanation', () => {
    expect(explain({ blue: AROUND }, { down: '2-1' })).toBeNull();
  });

  test('is not reported for a path that breaks off, loops or enters a dead cell', () => {
    expect(explain({ blue: '0-1 0-0 1-0' }, { targets: '4-1' })).toBeNull();
    expect(explain({ blue: '0-1 0-0 1-0 1-1 0-1' }, { targets: '4-1' })).toBeNull();
    expect(explain({ blue: AROUND }, { down: '4-1' })).toBeNull();
  });

  test('names only a few of many colors', () => {
    const opposed = Object.fromEntries(['a', 'b', 'c', 'd', 'e'].map((name) => [name, '2-1 1-1']));
    expect(explain({ blue: AROUND, ...opposed })).toMatch(/against a on 1 cell, b .*, c .*, and 2 more colors\./);
  });

  test('is found under weave', async () => {
    const sources = idsOf('0-1 4-1');
    const bendsIn = async (round: number, replay: Replay) =>
      (await Promise.all(sources.map((cell) => replay.detail(cell, round)))).flatMap(({ bends }) => bends);
    const { replay, scene } = await firstRound(OPPOSED, async ({ round }, replay) =>
      (await bendsIn(round, replay)).some(({ text }) =>
        /2 hops longer.* runs against (red|blue) on 4 cells/.test(text),
      ),
    );
    const [{ avoided }] = await bendsIn(scene.round, replay);
    expect(avoided.toSorted((a, b) => a - b)).toEqual(idsOf('0-1 1-1 2-1 3-1 4-1'));
  });

  test.each(['paper', 'platoon'])('is never reported under %s, even while routes are out of date', async (policy) => {
    const scenario = buildScenario({ ...OPPOSED, policy });
    const [simulation, replay] = [new Simulation(scenario), new Replay(new Timeline(scenario))];
    for (let round = 1; round <= 60; round++) {
      const [fail, recover] = [1, 40].map((when) => (round === when ? idsOf('2-1') : []));
      replay.timeline.add(simulation.step({ ...NO_EVENTS, fail, recover }));
      for (const cell of floor.cells.keys()) expect((await replay.detail(cell, round)).bends).toEqual([]);
    }
  });
});

describe('waits', () => {
  test('are followed to their end, or once around a cycle', () => {
    expect(followWaits(0, (cell) => [1, 2, null][cell])).toEqual({ cells: [0, 1, 2], cycleStart: null });
    expect(followWaits(0, (cell) => [1, 2, 1][cell])).toEqual({ cells: [0, 1, 2], cycleStart: 1 });
  });

  test('of two entities that stand face to face form a cycle', async () => {
    const { replay, scene } = await firstRound(FACE_TO_FACE, ({ waits }) => waits.length === 2);
    const [cell, neighbor] = scene.waits[0];
    const { waitChain, context } = await replay.detail(cell, scene.round);
    const awaited = [{ cell: neighbor, color: 1, reason: expect.stringContaining('blue') }];
    expect(waitChain).toEqual({ awaited, omitted: 0, cycleStart: cell });
    expect(context).toBeNull();
  });

  test('in a long line are listed only in part, but always with the last cell', () => {
    const state = ReplayState.start(buildScenario(OPPOSED), expect.unreachable);
    const marksOf = new MarksCache().of(state);
    const { waitChain } = detailOf(state, (cell) => ({ ...marksOf(cell), waitsFor: cell < 9 ? cell + 1 : null }), 0);
    expect(waitChain).toMatchObject({ awaited: [1, 2, 3, 4, 5, 9].map((cell) => ({ cell })), omitted: 3 });
  });
});

test.each(['platoon', 'weave'])('under %s, an entity that is marked as stepping aside goes there', async (policy) => {
  const document = { ...FACE_TO_FACE, policy };
  const { scene } = await firstRound(document, ({ stepsAside }) => stepsAside.length > 0);
  const [cell, neighbor] = scene.stepsAside[0];
  const [id] = scene.entities.find((entity) => entity[2] === cell)!;
  const cellOf = ({ entities }: typeof scene) => entities.find(([other]) => other === id)?.[2];
  const later = await firstRound(document, (other) => other.round > scene.round && cellOf(other) !== cell);
  expect(cellOf(later.scene)).toBe(neighbor);
});

test('a source is marked exactly when its cell says that it holds back', async () => {
  const seen = new Set<boolean>();
  await firstRound(OPPOSED, async ({ round, heldSources }, replay) => {
    const [source] = replay.plan.colors[0].sources;
    const isMarked = heldSources.some(([cell, color]) => cell === source && color === 0);
    expect((await replay.detail(source, round)).reason.includes('source of blue holds back')).toBe(isMarked);
    return seen.add(isMarked).size === 2 && round >= 60;
  });
});

test("under weave, an entity's route starts on its own cell, even off its source's path", async () => {
  await firstRound(FACE_TO_FACE, ({ entities, routes }) => {
    const offPath = entities.filter(([, , cell]) => cell < 5 || cell > 9);
    return offPath.some(([, color, cell]) => routes.some((route) => route[0] === cell && route[1] === color));
  });
});

test('the floor plan says which marks the policy reports, and explains the fields of a list', () => {
  const planOf = (policy: string) => new Replay(new Timeline(buildScenario({ ...OPPOSED, policy }))).plan;
  expect(planOf('paper').reports).toEqual({ waits: false, stepsAside: false, heldSources: false, bends: false });
  expect(planOf('platoon').reports).toEqual({ waits: true, stepsAside: true, heldSources: false, bends: false });
  expect(planOf('weave').reports).toEqual({ waits: true, stepsAside: true, heldSources: true, bends: true });
  expect(planOf('weave').kinds.ahead.fields.crowd).toMatch(/load/);
});
