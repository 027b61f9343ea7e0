/** Small floors that provoke the typical failures of traffic control. The tests of all policies share them. */
import { CheckedSimulation, flow, scenarioFromMap } from './support.ts';

/** A map, and the rest of a scenario except for its policy. */
export interface Floor {
  readonly rows: readonly string[];
  readonly colors: object;
  readonly [key: string]: unknown;
}

/** The policies that end deadlocks themselves. */
export const MAKING_WAY = ['platoon', 'weave'] as const;

export function start(policy: string, { rows, colors, ...rest }: Floor, more: object = {}): CheckedSimulation {
  return new CheckedSimulation(scenarioFromMap(rows, colors, { ...rest, policy, ...more }));
}

export const open = (cols: number, rows: number): string[] => Array(rows).fill('.'.repeat(cols));

/** Colors named a, b, c and so on. Each is given as its source and its target, such as `0-0 4-2`. */
export function flows(ends: readonly string[], more: object = {}): object {
  return Object.fromEntries(ends.map((pair, index) => ['abcdefgh'[index], flow(...pair.split(' '), more)]));
}

/** A floor whose sources place nothing. A lowercase letter is an entity, and the same letter in uppercase is its target. */
export function position(rows: readonly string[]): Floor {
  const marks = rows.flatMap((row, y) => [...row].map((mark, x) => ({ mark, cell: `${x}-${y}` })));
  const initial = marks.filter(({ mark }) => /[a-z]/.test(mark)).map(({ mark, cell }) => ({ color: mark, cell }));
  const colors = marks
    .filter(({ mark }) => /[A-Z]/.test(mark))
    .map(({ mark, cell }) => {
      const name = mark.toLowerCase();
      return { name, ...flow(initial.find(({ color }) => color === name)?.cell, cell, { count: 0 }) };
    });
  return { rows: rows.map((row) => row.replace(/[^#]/g, '.')), colors, initial };
}

export const BRIDGE = ['.###.', '.....', '.###.'];
const JUNCTION = ['#..#', '....', '....', '#..#'];
const THROUGH_JUNCTION = ['1-0 1-3', '3-1 0-1', '2-3 2-0', '0-2 3-2'];
const THIRTY = { count: 30 };

export const HEAD_ON = position(['W..ew.E', '#.#####']);
export const NO_ROOM_TO_PASS = position(['W.ew.E']);
/** Color x has no route, and stands between a and its target. */
export const BLOCKED_DEAD_END = position(['....a.xA#X', '#.########']);

/** Color b loses its ticket in the restart. It then blocks an older entity, and cannot get out of its way. */
export const RESTART_AHEAD: Floor = {
  ...position(['a.b.B.A']),
  entities: { speed: 0.02 },
  faults: [
    { round: 12, fail: ['2-0'] },
    { round: 14, recover: ['2-0'] },
  ],
};

export const CUT_OFF: Floor = {
  rows: open(5, 1),
  colors: { blue: flow('0-0', '4-0') },
  faults: [{ round: 60, fail: ['2-0'] }],
};

export const CRASH_WITH_DETOUR: Floor = {
  ...CUT_OFF,
  rows: ['.....', '.###.', '.....'],
  colors: { blue: flow('0-0', '4-0', THIRTY) },
};

export const RESTART_ON_ROUTE: Floor = {
  rows: open(5, 1),
  colors: { blue: flow('0-0', '4-0', THIRTY) },
  faults: [
    { round: 60, fail: ['2-0'] },
    { round: 160, recover: ['2-0'] },
  ],
};

export const ENDLESS_AGAINST_ONE: Floor = {
  rows: BRIDGE,
  colors: { endless: flow('0-0', '4-2'), single: flow('4-0', '0-2', { count: 1 }) },
};

export const SHARED_SOURCE: Floor = {
  rows: open(5, 1),
  colors: { left: flow('2-0', '0-0'), right: flow('2-0', '4-0') },
};

export const CROSSING: Floor = {
  rows: ['#.#', '...', '#.#'],
  colors: { east: flow('0-1', '2-1'), south: flow('1-0', '1-2') },
};

/** Each flow has 30 entities. */
export const CONFLICTS: readonly [string, Floor][] = [
  [
    'in and out of a dead end',
    { rows: ['.....', '##.##', '##..#', '##.##'], colors: flows(['0-0 2-3', '3-2 4-0'], THIRTY) },
  ],
  ['head-on in one lane', { rows: BRIDGE, colors: flows(['0-0 4-2', '4-0 0-2'], THIRTY) }],
  ['four ways into one junction', { rows: JUNCTION, colors: flows(THROUGH_JUNCTION, THIRTY) }],
  [
    'over two crossings with a cell between',
    { rows: ['#.#.##', '......', '#.#.##'], colors: flows(['0-1 5-1', '1-0 1-2', '3-0 3-2'], THIRTY) },
  ],
];

/** Endless flows, of which none has a better position than another. */
export const SYMMETRIC: readonly [string, Floor][] = [
  ['two colors from one cell', SHARED_SOURCE],
  ['three colors on one route', { rows: open(3, 1), colors: flows(['0-0 2-0', '0-0 2-0', '0-0 2-0']) }],
  ["two colors that start at each other's target", { rows: open(5, 1), colors: flows(['0-0 4-0', '4-0 0-0']) }],
  ['two colors that cross', CROSSING],
  ['four colors at a junction', { rows: JUNCTION, colors: flows(THROUGH_JUNCTION) }],
];

/** The authors' opposed lanes: two flows of 7 hops each, with this many cells in common. */
export const opposedLanes = (shared: number): Floor => ({
  rows: open(16 - shared, 1),
  colors: { west: flow('7-0', '0-0'), east: flow(`${8 - shared}-0`, `${15 - shared}-0`) },
});

export const AUTHORS_LANE: Floor = { rows: open(8, 1), colors: { blue: flow('0-0', '7-0') } };

/** Each flow crosses two of the others, so the four form a ring. */
export const RING_OF_FLOWS: Floor = {
  rows: open(8, 8),
  colors: {
    top: flow('0-1', '7-1'),
    bottom: flow('0-6', '7-6'),
    left: flow('1-0', '1-7'),
    right: flow('6-0', '6-7'),
  },
};
