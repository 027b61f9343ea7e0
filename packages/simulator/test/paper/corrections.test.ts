// At least one test for each place where the paper's pseudocode fails if read literally. docs/protocol.md lists them.
import { modeReason } from '@cellflow/geometry';
import { policies } from '@cellflow/protocol';
import { buildScenario } from '@cellflow/scenario';
import { describe, expect, test } from 'vitest';
import { CheckedSimulation, flow, scenarioFromMap } from '../support.ts';

/** A flow that has a path but places no entities. */
const idleFlow = (source, target) => flow(source, target, { count: 0 });
const CROSS = ['##.##', '##.##', '.....', '##.##', '##.##'];
const across = (options) => flow('0-2', '4-2', options);
const down = (options) => flow('2-0', '2-4', options);

/** Runs the simulation, and returns the colors that enter the cell as a list of [color, entities in a row]. */
function turnsAt(watch, cell, rounds) {
  const seen = new Set();
  const turns = [];
  watch.run(rounds, () => {
    for (const { id, color } of watch.on(cell).filter((entity) => !seen.has(entity.id))) {
      seen.add(id);
      if (turns.at(-1)?.[0] !== color) turns.push([color, 0]);
      turns.at(-1)[1]++;
    }
  });
  return turns;
}

describe('Route', () => {
  test('a target is at distance 0 for its own color, and routes other colors like any cell', () => {
    const watch = new CheckedSimulation(
      scenarioFromMap(['....'], { near: flow('0-0', '2-0', { count: 2 }), far: flow('0-0', '3-0', { count: 2 }) }),
    ).run(400);
    expect(watch.variables('2-0').dist).toEqual({ near: 0, far: 1 });
    expect(watch.summary.delivered).toEqual({ near: 2, far: 2 });
  });

  test('entities go to the nearest of several targets', () => {
    const watch = new CheckedSimulation(
      scenarioFromMap(['.......'], { blue: { sources: ['2-0', '5-0'], targets: ['0-0', '6-0'], count: 1 } }),
    );
    const deliveries = [];
    watch.run(100, ({ delivered }) => deliveries.push(...delivered));
    expect(deliveries).toEqual([
      { id: 'blue.5-0.1', cell: '6-0' },
      { id: 'blue.2-0.1', cell: '0-0' },
    ]);
  });

  test('in a region that is cut off, distances count up to infinity while the entities stand still', () => {
    const watch = new CheckedSimulation(
      scenarioFromMap(
        ['......', '......', '......'],
        { blue: flow('0-0', '5-0') },
        { faults: [{ round: 50, fail: ['5-0'] }] },
      ),
    );
    // The change in distance travels one hop per round, so it takes five rounds to reach every entity.
    const { entities } = watch.run(55).frame;
    expect(entities.length).toBeGreaterThan(1);
    watch.run(18, (frame) => expect(frame.entities).toEqual(entities));
    expect(watch.variables('0-2').dist).toEqual({ blue: null });
    expect(watch.reason(entities[0].cell)).toBe('Standing still: blue has no route from here.');
  });
});

describe('Lock', () => {
  test('a path that is no longer used stops being shared', () => {
    const faults = [
      { round: 1, fail: ['2-0'] },
      { round: 100, recover: ['2-0'] },
    ];
    const watch = new CheckedSimulation(
      scenarioFromMap(['.....', '.....'], { blue: idleFlow('0-0', '4-0'), red: idleFlow('0-1', '4-1') }, { faults }),
    );
    expect(watch.run(99).variables('2-1')).toMatchObject({ path: ['blue', 'red'], pint: ['blue', 'red'] });
    expect(watch.run(100).variables('2-1')).toMatchObject({ path: ['red'], pint: [], lcs: [] });
  });

  test('the size of a note does not depend on the size of the floor', () => {
    const maxFields = (length) => {
      let max = 0;
      const notes = (...args) => {
        const published = policies.paper.notes(...args);
        for (const note of Object.values(published)) max = Math.max(max, JSON.stringify(note).split(',').length);
        return published;
      };
      const colors = { east: flow('0-0', `${length - 1}-0`), west: flow(`${length - 1}-0`, '0-0') };
      const watch = new CheckedSimulation(scenarioFromMap(['.'.repeat(length)], colors), {
        policy: { ...policies.paper, notes },
      });
      watch.until(() => watch.summary.placed > 2);
      return max;
    };
    expect(maxFields(60)).toBe(maxFields(10));
  });

  test('two colors are in the same group if both overlap a third', () => {
    const colors = { through: idleFlow('0-1', '5-1'), first: idleFlow('1-0', '1-2'), second: idleFlow('3-0', '3-2') };
    expect(
      new CheckedSimulation(scenarioFromMap(['#.#.##', '......', '#.#.##'], colors)).run(80).variables('1-0').lcs,
    ).toEqual(['through', 'first', 'second']);
  });

  test('a color with an unlimited supply gives up the lock after `batch` entities', () => {
    const turns = turnsAt(
      new CheckedSimulation(scenarioFromMap(CROSS, { blue: across(), red: down() }, { batch: 3 })),
      '2-2',
      1000,
    );
    expect(turns.length).toBeGreaterThan(10);
    expect(new Set(turns.slice(1, -1).map(([, count]) => count))).toEqual(new Set([3]));
  });

  test('a color with nothing to send is skipped, and does not slow the others', () => {
    const deliveryIntervals = (colors) => {
      const rounds = [];
      new CheckedSimulation(scenarioFromMap(CROSS, colors, { batch: 2 })).run(
        600,
        ({ round, delivered }) => delivered.length > 0 && rounds.push(round),
      );
      return rounds.slice(-20).map((round, index, last) => round - (last[index - 1] ?? round));
    };
    expect(deliveryIntervals({ blue: across(), red: down({ count: 0 }) })).toEqual(
      deliveryIntervals({ blue: across() }),
    );
  });

  test('the holder keeps the lock while one of its entities is on a shared cell or between two shared cells', () => {
    const colors = { through: flow('0-1', '8-1'), first: flow('1-0', '1-2'), second: flow('7-0', '7-2') };
    const entities = { radius: 0.45, gap: 0, speed: 0.45 };
    const watch = new CheckedSimulation(
      scenarioFromMap(['#.#####.#', '.........', '#.#####.#'], colors, { batch: 1, entities }),
    );
    const zone = [1, 2, 3, 4, 5, 6, 7].map((x) => `${x}-1`);
    watch.run(1500, () => {
      if (!watch.on(...zone).some(({ color }) => color === 'through')) return;
      for (const cell of zone) expect(watch.variables(cell).lock).toBe('through');
    });
    expect(Math.min(...Object.values(watch.summary.delivered))).toBeGreaterThanOrEqual(5);
  });

  test.each(['blue', 'red'])('after a restart, %s is served first if it is on the shared cells', (color) => {
    const colors = { blue: flow('0-0', '6-2'), red: flow('6-0', '0-2') };
    const watch = new CheckedSimulation(scenarioFromMap(['.#####.', '.......', '.#####.'], colors, { batch: 2 }));
    watch.until(() => watch.on('3-1')[0]?.color === color);
    watch.step({ fail: [watch.id('3-1')] });
    watch.run(50).step({ recover: [watch.id('3-1')] });
    expect(watch.until(() => watch.variables('3-1').lock !== null).variables('3-1').lock).toBe(color);
    expect(watch.drain()).toMatchObject({ onGrid: 0, violations: [] });
  });

  test('of two colors that a crash left on shared cells, the one that can move goes first', () => {
    const colors = { blue: idleFlow('0-0', '4-0'), red: idleFlow('0-0', '3-0') };
    const initial = [
      { color: 'blue', cell: '1-0' },
      { color: 'red', cell: '2-0' },
    ];
    expect(new CheckedSimulation(scenarioFromMap(['.....'], colors, { initial })).drain()).toMatchObject({
      delivered: { blue: 1, red: 1 },
    });
  });

  test('a crash long after the start unsettles the lock again, and the new shared cells are guarded', () => {
    const colors = { east: flow('0-0', '8-0', { rate: 0.002 }), west: flow('8-2', '0-2') };
    const watch = new CheckedSimulation(
      scenarioFromMap(['.........', '.#######.', '.........'], colors, { faults: [{ round: 300, fail: ['4-0'] }] }),
    );
    expect(watch.run(299).variables('4-2').pint).toEqual([]);
    watch.until(() => watch.variables('4-2').pint.length > 0, 40);
    expect(watch.run(2).reason(watch.on('3-2', '4-2')[0].cell)).toMatch(/its lock has yet to settle/);
    expect(watch.run(1500).drain()).toMatchObject({ delivered: { east: 3 }, onGrid: 0 });
  });

  test('on a large floor, sources start after a wave and not after 2 × cells rounds', () => {
    const watch = new CheckedSimulation(
      scenarioFromMap(Array(20).fill('.'.repeat(20)), { east: flow('0-9', '19-9'), west: flow('19-9', '0-9') }),
    );
    expect(watch.run(40).reason('0-9')).toBe('Placing nothing until a wave confirms that all paths have settled.');
    expect(watch.until(() => watch.summary.placed > 0).round).toBeLessThan(250);
    expect(watch.run(300).drain()).toMatchObject({ onGrid: 0, jammed: 0 });
  });

  test('a restarted source waits for the wave again, unless the scenario has only one color', () => {
    const firstAfterRestart = (colors) => {
      const faults = [
        { round: 200, fail: ['0-0'] },
        { round: 300, recover: ['0-0'] },
      ];
      const watch = new CheckedSimulation(scenarioFromMap(['.'.repeat(10), '.'.repeat(10)], colors, { faults }));
      const { placed } = watch.run(299).summary;
      return watch.until(() => watch.summary.placed > placed).round - 300;
    };
    expect(firstAfterRestart({ blue: flow('0-0', '9-0') })).toBeLessThan(10);
    expect(firstAfterRestart({ blue: flow('0-0', '9-0'), red: idleFlow('0-1', '9-1') })).toBeGreaterThan(25);
  });
});

describe('Signal', () => {
  test('no color enters the first shared cell without holding its lock', () => {
    const watch = new CheckedSimulation(scenarioFromMap(CROSS, { blue: across(), red: down() }, { batch: 2 }));
    const reasons = new Set();
    watch.run(600, () => {
      const { signal, lock } = watch.variables('2-2');
      if (signal) expect(lock).toBe(signal === '1-2' ? 'blue' : 'red');
      reasons.add(watch.reason('1-2'));
    });
    expect(reasons).toContain('Waiting for the lock on 2-2, which red holds.');
  });

  test('a blocked neighbor loses the token when it dies', () => {
    const watch = new CheckedSimulation(
      scenarioFromMap(['#.##', '....'], { blue: { sources: ['1-0', '0-1'], targets: ['3-1'] } }),
    );
    watch.until(() => watch.variables('1-1').token === '1-0' && watch.variables('1-1').signal === null);
    watch.step({ fail: [watch.id('1-0')] });
    expect(watch.run(300).summary.delivered.blue).toBeGreaterThan(20);
  });

  test('the token reaches every neighbor and source of a color, even if another color has turns in between', () => {
    const colors = { blue: { sources: ['1-0', '0-1', '1-1'], targets: ['2-1'] }, red: flow('1-2', '2-1') };
    const counts = {};
    new CheckedSimulation(scenarioFromMap(['#.#', '...', '#.#'], colors, { batch: 1 })).run(3000, ({ delivered }) => {
      for (const { id } of delivered) counts[id.replace(/\.\d+$/, '')] = Number(id.split('.').at(-1));
    });
    for (const source of ['blue.1-0', 'blue.0-1', 'blue.1-1', 'red.1-2'])
      expect(counts[source]).toBeGreaterThanOrEqual(5);
  });

  test.each([
    [0.35, false],
    [0.351, true],
  ])(
    'with 3l + r_s = 0.35 and 3d = 0.45, a cell whose entity is %f from the entry side admits another: %s',
    (depth, admits) => {
      // 1-0 is nearer the target, so it has taken one step of 0.01 by the time 0-0 first asks.
      const initial = [
        { color: 'blue', cell: '0-0' },
        { color: 'blue', cell: '1-0', at: [1 + depth - 0.01, 0.5] },
      ];
      const options = { initial, entities: { radius: 0.1, gap: 0.05, speed: 0.01 } };
      const watch = new CheckedSimulation(scenarioFromMap(['...'], { blue: idleFlow('0-0', '2-0') }, options));
      watch.until(() => watch.variables('1-0').token === '0-0');
      expect(watch.on('1-0')[0].x).toBeCloseTo(1 + depth + 0.01, 9);
      expect(watch.variables('1-0').signal).toBe(admits ? '0-0' : null);
    },
  );
});

describe('Move', () => {
  test('an entity that still touches the side it entered by does not cross back', () => {
    const watch = new CheckedSimulation(
      scenarioFromMap(['..', '#.', '#.'], { blue: flow('0-0', '1-2', { count: 1 }) }),
    );
    const visits = [];
    watch.run(60, ({ entities: [entity] }) => entity && visits.at(-1)?.cell !== entity.cell && visits.push(entity));
    expect(visits.map(({ cell, x, y }) => [cell, x, y])).toEqual([
      ['0-0', 0.5, 0.5],
      ['1-0', 1.2, 0.5],
      ['1-1', 1.2, 1.2],
    ]);
  });

  test.each([
    ['0.19 apart along the side, only the nearer one crosses', 0.49, ['1-0', '0-0']],
    ['0.21 apart along the side, both cross', 0.51, ['1-0', '1-0']],
  ])('of two entities 0.09 apart in depth and %s', (_, y, cells) => {
    const initial = [
      { color: 'blue', cell: '0-0', at: [0.895, 0.3] },
      { color: 'blue', cell: '0-0', at: [0.805, y] },
    ];
    const watch = new CheckedSimulation(
      scenarioFromMap(
        ['...'],
        { blue: idleFlow('0-0', '2-0') },
        { initial, entities: { radius: 0.1, gap: 0.01, speed: 0.1 } },
      ),
    );
    const { entities } = watch.until(() => watch.on('1-0').length > 0).frame;
    expect(entities.toSorted((a, b) => a.y - b.y).map(({ cell }) => cell)).toEqual(cells);
    expect(watch.drain()).toMatchObject({ delivered: { blue: 2 }, violations: [] });
  });

  test('v = l is accepted and safe, and a higher speed is rejected', () => {
    const withSpeed = (speed) =>
      scenarioFromMap(
        CROSS,
        { blue: across(), red: down() },
        { placement: 'random', entities: { radius: 0.1, gap: 0.01, speed } },
      );
    expect(new CheckedSimulation(withSpeed(0.1)).run(500).drain()).toMatchObject({ onGrid: 0, violations: [] });
    expect(() => withSpeed(0.11)).toThrow(/speed/);
  });

  test('two acute triangles of different shapes are not transfer-feasible, so each holds one entity', () => {
    const polygons = [
      [
        [0, 0],
        [2, 0],
        [1, 1.5],
      ],
      [
        [0, 0],
        [1, -3],
        [2, 0],
      ],
    ];
    const scenario = buildScenario({ layout: { polygons }, colors: { blue: flow(1, 2, { count: 3 }) } });
    expect([scenario.floor.mode, modeReason(scenario.floor, 0.2)]).toEqual(['single', expect.stringMatching(/side/)]);
    expect(new CheckedSimulation(scenario).run(100).summary).toMatchObject({ delivered: { blue: 3 }, violations: [] });
  });
});

test('a source respects its count and its rate', () => {
  const placedBy = (rounds) =>
    new CheckedSimulation(scenarioFromMap(['...'], { blue: flow('0-0', '2-0', { count: 7, rate: 0.05 }) })).run(rounds)
      .summary.placed;
  expect([19, 20, 100, 1000].map(placedBy)).toEqual([0, 1, 5, 7]);
});
