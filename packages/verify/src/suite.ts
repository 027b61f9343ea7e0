/** The cases of each check, smallest first. In every one, a policy could deliver everything that is not on a dead cell. */
import type { Case, CaseColor, Crash } from './case.ts';

const flow = (source: string, target: string, count?: number): CaseColor => ({ source, target, count });

function lane(length: number, count?: number): Case {
  return { map: ['.'.repeat(length)], colors: { blue: flow('0-0', `${length - 1}-0`, count) } };
}

function headOn(length: number, count?: number): Case {
  const { map, colors } = lane(length, count);
  return { map, colors: { ...colors, red: flow(`${length - 1}-0`, '0-0', count) } };
}

/** Two lanes that cross in their middles. `arm` is the number of cells on each side of the crossing. */
function crossing(arm: number, count?: number): Case {
  const [wall, end] = ['#'.repeat(arm), 2 * arm];
  return {
    map: Array.from({ length: end + 1 }, (_, row) => (row === arm ? '.'.repeat(end + 1) : `${wall}.${wall}`)),
    colors: { blue: flow(`0-${arm}`, `${end}-${arm}`, count), red: flow(`${arm}-0`, `${arm}-${end}`, count) },
  };
}

function withCrashes(
  base: Case,
  cells: readonly string[],
  rounds: readonly number[],
  downFor: readonly Crash['downFor'][] = [undefined],
): Case[] {
  return downFor.flatMap((duration) =>
    rounds.flatMap((round) => cells.map((cell) => ({ ...base, crash: { cell, round, downFor: duration } }))),
  );
}

export const LANES: readonly Case[] = [
  ...[2, 3, 5, 8].map((length) => lane(length, 10)),
  { map: ['...', '##.', '...'], colors: { blue: flow('0-2', '0-0', 10) } },
];

export const CROSSINGS: readonly Case[] = [
  ...[1, 2].map((arm) => crossing(arm, 10)),
  { map: ['....', '....', '....'], colors: { blue: flow('3-1', '0-1', 10), red: flow('1-2', '1-0', 10) } },
];

export const HEAD_ON_LANES: readonly Case[] = [
  ...[2, 3, 5, 8].map((length) => headOn(length, 10)),
  // The sources and targets lie off the lane.
  { map: ['.###.', '.....', '.###.'], colors: { blue: flow('0-0', '4-2', 10), red: flow('4-0', '0-2', 10) } },
];

/** Endless flows that compete for a source, a merge, a crossing or a lane. */
export const COMPETING_FLOWS: readonly Case[] = [
  { map: ['...'], colors: { blue: flow('1-0', '0-0'), red: flow('1-0', '2-0') } },
  { map: ['....'], colors: { blue: flow('0-0', '3-0'), red: flow('1-0', '3-0') } },
  { map: ['...', '#.#', '#.#'], colors: { blue: flow('0-0', '1-2'), red: flow('2-0', '1-2') } },
  crossing(1),
  {
    map: ['#.##', '....', '#.##'],
    colors: { blue: flow('0-1', '3-1'), red: flow('1-0', '3-1'), green: flow('1-2', '3-1') },
  },
  crossing(2),
];

const CRASH_ROUNDS = [10, 17, 24, 31];

/** With its middle dead, the ways round it meet. */
const OPEN_CROSSING: Case = { map: ['...', '...', '...'], colors: crossing(1, 10).colors };

export const LASTING_CRASHES: readonly Case[] = [
  ...withCrashes({ map: ['...', '...'], colors: { blue: flow('0-0', '2-0', 10) } }, ['1-0'], CRASH_ROUNDS),
  ...withCrashes(OPEN_CROSSING, ['1-1'], CRASH_ROUNDS),
  // The way round begins with a step back, out of what has become a dead end.
  ...withCrashes(
    { map: ['.....', '.###.', '.....'], colors: { blue: flow('0-0', '4-0', 10) } },
    ['1-0', '3-0'],
    CRASH_ROUNDS,
  ),
  // The way round leads against another color.
  ...withCrashes(
    { map: ['.....', '.....', '.....'], colors: { blue: flow('0-0', '4-0', 10), red: flow('4-1', '0-1', 10) } },
    ['1-0', '2-0', '3-0'],
    CRASH_ROUNDS,
  ),
];

const OUTAGES = [1, 20, 60];

export const RESTARTS: readonly Case[] = [
  ...withCrashes(lane(3, 10), ['0-0', '1-0', '2-0'], CRASH_ROUNDS, OUTAGES),
  ...withCrashes(headOn(4, 10), ['0-0', '1-0', '2-0', '3-0'], CRASH_ROUNDS, OUTAGES),
  ...withCrashes(crossing(1, 10), ['0-1', '1-0', '1-1', '2-1', '1-2'], CRASH_ROUNDS, OUTAGES),
  ...withCrashes(OPEN_CROSSING, ['1-1'], CRASH_ROUNDS, OUTAGES),
];

/** A few of every kind, for the checks that compare two runs. */
export const MIXED: readonly Case[] = [
  ...LANES,
  ...CROSSINGS,
  ...HEAD_ON_LANES,
  ...COMPETING_FLOWS,
  ...[...LASTING_CRASHES, ...RESTARTS].filter((_, index) => index % 17 === 0),
];
