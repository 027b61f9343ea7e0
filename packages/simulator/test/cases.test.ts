// Lost routes, deadlock and starvation on small floors, under the policies that make way.
import { explainUndelivered } from '@cellflow/diagnosis';
import { describe, expect, test } from 'vitest';
import { classifyJam } from './classify-jam.ts';
import {
  BLOCKED_DEAD_END,
  CONFLICTS,
  CRASH_WITH_DETOUR,
  CUT_OFF,
  ENDLESS_AGAINST_ONE,
  HEAD_ON,
  MAKING_WAY,
  NO_ROOM_TO_PASS,
  open,
  position,
  RESTART_AHEAD,
  RESTART_ON_ROUTE,
  start,
} from './floors.ts';
import { delivered, drainCollectingReasons } from './measure.ts';
import { flow } from './support.ts';

/** Exact results, which the rules of policy `platoon` have fixed. */
const PINNED = {
  platoon: { cutOff: { stranded: 3 }, detour: { stranded: 1 }, noRoom: { rounds: 310 } },
  weave: { cutOff: {}, detour: {}, noRoom: {} },
};

describe.each(MAKING_WAY)('under %s', (policy) => {
  const pinned = PINNED[policy];

  test('when the only route fails permanently, a drain ends at once and the remaining entities are stranded', () => {
    const watch = start(policy, CUT_OFF).run(500);
    const summary = watch.drain();
    expect(summary).toMatchObject({
      rounds: 500,
      onGrid: summary.stranded,
      jammed: 0,
      violations: [],
      ...pinned.cutOff,
    });
    expect(summary.stranded).toBeGreaterThan(0);
    expect(explainUndelivered(watch.runChecker.gridState).join()).toContain('blue has no route, because 2-0 is down');
  });

  test('with a detour, only the entities on the crashed cell are stranded', () => {
    const watch = start(policy, CRASH_WITH_DETOUR).run(500);
    const summary = watch.drain();
    const stranded = watch.on('2-0').length;
    expect(summary).toMatchObject({ delivered: { blue: 30 - stranded }, stranded, violations: [], ...pinned.detour });
  });

  test('when the only route recovers, all 30 entities arrive', () => {
    const summary = start(policy, RESTART_ON_ROUTE).run(500).drain();
    expect(summary).toMatchObject({ delivered: { blue: 30 }, onGrid: 0, violations: [] });
  });

  test.each(CONFLICTS)('flows %s each deliver 30', (_, floor) => {
    const watch = start(policy, floor);
    const names = Object.keys(floor.colors);
    watch.until(() => watch.round % 50 === 0 && watch.summary.placed === 30 * names.length);
    expect(watch.drain()).toMatchObject({
      delivered: Object.fromEntries(names.map((name) => [name, 30])),
      violations: [],
    });
  });

  test('an endless flow lets a single opposing entity through, and keeps over 95% of its throughput', () => {
    const { rows, colors } = ENDLESS_AGAINST_ONE;
    const [alone] = delivered(policy, { rows, colors: { endless: colors.endless } }, 2000);
    const [endless, single] = delivered(policy, ENDLESS_AGAINST_ONE, 2000);
    expect(single).toBe(1);
    expect(endless).toBeGreaterThan(Math.max(100, 0.95 * alone));
  });

  test("a color whose target has died does not block another color's source on the same cell", () => {
    const colors = { blue: flow('0-1', '5-2', { rate: 0.02 }), red: flow('0-1', '5-0', { rate: 0.02 }) };
    const [blue] = delivered(policy, { rows: open(6, 3), colors, faults: [{ round: 335, fail: ['5-0'] }] }, 3000);
    expect(blue).toBeGreaterThanOrEqual(48);
  });

  test('two colors that meet head on near a siding both arrive', () => {
    expect(start(policy, HEAD_ON).run(1).drain()).toMatchObject({ delivered: { e: 1, w: 1 }, violations: [] });
  });

  test('an older entity backs up to let one with no route out of its dead end', () => {
    const watch = start(policy, BLOCKED_DEAD_END);
    expect(drainCollectingReasons(watch)).toMatch(/a \(ticket \d+ of 4-0\) is backing up to let others out of its way/);
    expect(watch.summary).toMatchObject({ delivered: { a: 1 }, stranded: 1, jammed: 0, violations: [] });
  });

  test("entities on a blocker's path to room are pushed ahead of it", () => {
    const watch = start(policy, position(['a.xA#X#Y', '##y#####', '##.#####'])).run(1);
    expect(watch.drain()).toMatchObject({ delivered: { a: 1 }, jammed: 0, violations: [] });
    expect(watch.on('2-1', '2-2').map(({ color, cell }) => `${color} ${cell}`)).toEqual(['x 2-1', 'y 2-2']);
  });

  test('a one-cell siding closes up to take in a second entity of its color', () => {
    const watch = start(policy, position(['a.xA#X', '##x###']));
    expect(drainCollectingReasons(watch)).toMatch(/^2-1: Closing up to take in 2-0's entities/m);
    expect(watch.summary).toMatchObject({ delivered: { a: 1 }, jammed: 0, violations: [] });
    expect(watch.on('2-1')).toHaveLength(2);
  });

  test('an entity that loses its ticket in a restart, just ahead of an older one, still arrives', () => {
    const summary = start(policy, RESTART_AHEAD).run(14).drain();
    expect(summary).toMatchObject({ delivered: { a: 1, b: 1 }, violations: [] });
  });

  test('a deadlock with no room ends as a jam, and the cells explain why', () => {
    const watch = start(policy, NO_ROOM_TO_PASS);
    expect(drainCollectingReasons(watch)).toMatch(
      /has no room to make way for . \(ticket \d+ of \d-0\), which must give up its ticket/,
    );
    expect(watch.summary).toMatchObject({ jammed: 2, violations: [], ...pinned.noRoom });
    expect(classifyJam(watch.runChecker.gridState)).toBe('no room');
    expect(explainUndelivered(watch.runChecker.gridState).join()).toContain('jammed');
  });

  test('an entity that is pushed onto its own target is delivered', () => {
    const watch = start(policy, position(['.B.ab.A'])).run(1);
    expect(watch.drain()).toMatchObject({ delivered: { a: 1, b: 1 }, violations: [] });
  });
});

test('classifyJam finds room in a position that jams under policy paper', () => {
  const watch = start('paper', HEAD_ON).run(1);
  expect(classifyJam(watch.runChecker.gridState)).toBe('room');
  expect(watch.drain()).toMatchObject({ jammed: 2 });
});
