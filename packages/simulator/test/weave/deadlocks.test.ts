// How policy `weave` ends a deadlock, and what `inspect` says about it.
import { expect, test } from 'vitest';
import { CROSSING, flows, HEAD_ON, NO_ROOM_TO_PASS, open, position, start } from '../floors.ts';
import { collectReasons, drainCollectingReasons } from '../measure.ts';
import { type CheckedSimulation, flow } from '../support.ts';

/** Four entities, each of which wants the cell of the next. */
const RING = position(['#D.#', '.abA', 'Cdc.', '#.B#']);
const NEAR_SIDING = position(['W.e..w.E', '####.###']);

/** The cell's `waitsFor` and `stepsAsideTo`, by name. */
function arrows(watch: CheckedSimulation, name: string) {
  const { waitsFor, stepsAsideTo } = watch.simulation.inspect(watch.id(name));
  return { waitsFor: watch.names[waitsFor] ?? null, stepsAsideTo: watch.names[stepsAsideTo] ?? null };
}

/** Drains the floor. Returns the cells that each color passed, and the colors that left their route to let others pass. */
function drainFollowingEntities(watch: CheckedSimulation) {
  const cellsOf: Record<string, string[]> = {};
  const aside = new Set<string>();
  let hadClearance = false;
  do {
    for (const { color, cell } of watch.step({ draining: true }).entities) {
      cellsOf[color] ??= [];
      if (cellsOf[color].at(-1) !== cell) cellsOf[color].push(cell);
      if (arrows(watch, cell).stepsAsideTo) aside.add(color);
      hadClearance ||= watch.variables(cell).clearedFor !== null;
    }
  } while (!watch.runChecker.gridState.reached({ rounds: 1, drain: true }));
  return { cellsOf, aside: [...aside], hadClearance };
}

test('a ring of four waiting entities is ended by one of them stepping aside', () => {
  const watch = start('weave', RING);
  const ring = ['1-1', '2-1', '2-2', '1-2'];
  watch.until(() => ring.every((name) => arrows(watch, name).waitsFor !== null), 30);
  expect(ring.map((name) => arrows(watch, name).waitsFor)).toEqual(['2-1', '2-2', '1-2', '1-1']);
  expect(drainFollowingEntities(watch)).toMatchObject({ aside: [expect.any(String)], hadClearance: false });
  expect(watch.summary).toMatchObject({ onGrid: 0, violations: [] });
});

test('of two entities that meet beside a siding, the nearer steps into it and the other passes', () => {
  const watch = start('weave', NEAR_SIDING);
  expect(drainFollowingEntities(watch)).toEqual({
    cellsOf: { e: ['2-0', '3-0', '4-0', '5-0', '6-0'], w: ['5-0', '4-0', '4-1', '4-0', '3-0', '2-0', '1-0'] },
    aside: ['w'],
    hadClearance: false,
  });
});

test('if the only siding is behind the older entity, it backs up past the siding, and the other goes in', () => {
  const { cellsOf, hadClearance } = drainFollowingEntities(start('weave', HEAD_ON));
  expect(hadClearance).toBe(true);
  expect(cellsOf.e.slice(0, 4)).toEqual(['3-0', '2-0', '1-0', '0-0']);
  expect(cellsOf.w).toContain('1-1');
});

test('with no room to pass, each of two entities in turn has its way cleared, and gives up its ticket', () => {
  const watch = start('weave', NO_ROOM_TO_PASS);
  const reasons = drainCollectingReasons(watch);
  expect(reasons).toMatch(/w has no room to make way for e \(ticket 1 of 2-0\), which must give up/);
  expect(reasons).toMatch(/e has no room to make way for w \(ticket 1 of 3-0\), which must give up/);
  for (const { cell } of watch.frame.entities) expect(watch.variables(cell).ticket).not.toContain('ticket 1 of');
});

test('inspect says who steps aside for whom, and who waits for whom', () => {
  const reasons = drainCollectingReasons(start('weave', NEAR_SIDING));
  expect(reasons).toMatch(/^4-0: Stepping aside for 3-0 to end a deadlock: moving toward 4-1\.$/m);
  expect(reasons).toMatch(/^3-0: Waiting for w to leave 4-0\.$/m);
  expect(reasons).toMatch(/^4-0: Kept for 3-0\b/m);
  expect(reasons).toMatch(/^4-1: Waiting outside the two-way stretch at 4-0 for e\b.*the other way\.$/m);
});

test('inspect says whose way is being cleared, and who makes way', () => {
  const reasons = drainCollectingReasons(start('weave', HEAD_ON));
  expect(reasons).toMatch(/^3-0: Holding back while others make way for it\.$/m);
  expect(reasons).toMatch(/^3-0: Here w is making way for e \(ticket \d+ of 3-0\): moving toward 2-0\.$/m);
  expect(reasons).toMatch(/^5-0: Kept clear for e \(ticket \d+ of 3-0\), to end a deadlock\.$/m);
});

test.each([
  ['it has no route', CROSSING, /^0-1: Its source of east holds back until it has a route\.$/m],
  [
    'it is metered',
    CROSSING,
    /^0-1: .*source of east holds back to one entity every \d+ rounds, because other colors share its path\.$/m,
  ],
  [
    'it stands in a two-way stretch',
    { rows: open(4, 1), colors: flows(['0-0 3-0', '3-0 0-0']) },
    /^3-0: Its source of b holds back in a two-way stretch, for a\b.*the other way\.$/m,
  ],
  [
    'another color is on its cell',
    { rows: open(4, 1), colors: { through: flow('0-0', '3-0'), local: flow('1-0', '3-0') } },
    /^1-0: .*Its source of local holds back until through has left\.$/m,
  ],
])('inspect says that a source holds back because %s', (_, floor, reason) => {
  const watch = start('weave', floor);
  expect(collectReasons(watch, () => watch.round === 200)).toMatch(reason);
});

/** Checks each cell in each round of a few busy runs. `hasStood` says that its entities are where they were before. */
function forEachInspection(check: (seen) => void): void {
  const busy = { rows: open(4, 4), colors: flows(['0-1 3-1', '3-2 0-2', '1-0 1-3', '2-3 2-0'], { count: 12 }) };
  for (const floor of [HEAD_ON, NEAR_SIDING, RING, CROSSING, busy]) {
    const watch = start('weave', floor).run(1);
    while (watch.round < 120) {
      const before = watch.names.map((name) => JSON.stringify(watch.on(name)));
      watch.step();
      watch.names.forEach((name, id) => {
        const entities = watch.on(name);
        const reason = watch.reason(name);
        const hasStood = entities.length > 0 && JSON.stringify(entities) === before[id];
        const label = `round ${watch.round}, ${name}: ${reason}`;
        check({ ...arrows(watch, name), reason, hasStood, isEmpty: entities.length === 0, label });
      });
    }
  }
}

test('waitsFor and stepsAsideTo name the neighbor that the reason names, and are null on an empty cell', () => {
  let [waits, stepsAside] = [0, 0];
  forEachInspection(({ waitsFor, stepsAsideTo, reason, hasStood, isEmpty, label }) => {
    if (isEmpty) expect([waitsFor, stepsAsideTo], label).toEqual([null, null]);
    const awaited = /^Waiting (?:for \w+ to leave|for room on|outside the two-way stretch at) (\d+-\d+)/.exec(reason);
    if (awaited && hasStood) expect(waitsFor, label).toBe(awaited[1]);
    const aside = /^(?:Stepping aside|Here)[^.]*: moving toward (\d+-\d+)/.exec(reason);
    if (aside && !isEmpty) expect(stepsAsideTo, label).toBe(aside[1]);
    if (/^Moving/.test(reason)) expect(stepsAsideTo, label).toBeNull();
    waits += Number(awaited !== null && hasStood);
    stepsAside += Number(aside !== null);
  });
  expect(Math.min(waits, stepsAside)).toBeGreaterThan(5);
});

test('a cell never says both that its entities move and that they wait', () => {
  forEachInspection(({ waitsFor, reason, label }) => {
    if (/^[^.]*moving toward/i.test(reason)) expect(waitsFor, label).toBeNull();
  });
});

test('a source on a path with few free cells does not wait for a stranded entity', () => {
  // The path of a passes the source of x, and the entity of x stands beyond the first junction.
  const colors = { a: flow('0-0', '3-0', { count: 3 }), x: flow('2-0', '5-0', { count: 0 }) };
  const watch = start('weave', { rows: ['....#.', '#.####'], colors, initial: [{ color: 'x', cell: '2-0' }] });
  expect(watch.run(300).summary).toMatchObject({ delivered: { a: 3 }, violations: [] });
});
