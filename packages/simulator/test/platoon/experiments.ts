/** Seeded runs whose crashes are aimed at the traffic. The tests run a few, and the studies in scripts/ many. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { GridState, RunChecker, type Summary } from '@cellflow/history';
import { Random } from '@cellflow/random';
import { buildScenario, type PolicyName, type Scenario } from '@cellflow/scenario';
import { Simulation, type SimulationOptions } from '../../src/index.ts';

export interface Trial {
  readonly scenario: Scenario;
  /** The drain starts after this round. */
  readonly rounds: number;
  /** Crashes and scrambles fall between a fifth and four fifths of `rounds`. */
  readonly crashes: number;
  /** Each crashed cell restarts before the drain. */
  readonly restarts: boolean;
  /** Each hits about half of the live cells. */
  readonly scrambles?: number;
}

export interface TrialOptions extends SimulationOptions {
  /** Keeps the books only, without judging or hashing frames. */
  readonly unchecked?: boolean;
  /** Ends a drain after this many rounds with no delivery, where waiting for the ledger's verdict would take hours. */
  readonly patience?: number;
  /** Ends a drain after this many rounds, even if entities still arrive. */
  readonly longestDrain?: number;
  readonly watch?: (simulation: Simulation, gridState: GridState, delivered: readonly string[]) => void;
}

export interface Outcome {
  readonly gridState: GridState;
  /** Null if unchecked. */
  readonly summary: Summary | null;
}

/** Mostly a cell that holds entities. Otherwise any on a path, so that targets die too. */
function busyCell(
  simulation: Simulation,
  gridState: GridState,
  random: Random,
  spared: ReadonlySet<CellId>,
): CellId | null {
  const isLive = (cell: CellId): boolean => !gridState.down.has(cell) && !spared.has(cell);
  const occupied = gridState.occupied().filter(isLive);
  if (occupied.length > 0 && random.chance(0.75)) return random.pick(occupied);
  const live = [...gridState.scenario.floor.cells.keys()].filter(isLive);
  const onPath = live.filter((cell) => simulation.inspect(cell).paths.length > 0);
  return live.length === 0 ? null : random.pick(onPath.length > 0 ? onPath : live);
}

export function runTrial(
  trial: Trial,
  { unchecked, patience = Infinity, longestDrain = Infinity, watch, ...options }: TrialOptions = {},
): Outcome {
  const { scenario, rounds, crashes, restarts, scrambles = 0 } = trial;
  const [timing, aim] = [new Random(scenario.seed, 1), new Random(scenario.seed, 2)];
  const anyRound = (): number => timing.integer(Math.ceil(rounds / 5), Math.floor((4 * rounds) / 5));
  const plan = Array.from({ length: crashes }, anyRound).map((fail) => ({
    fail,
    recover: restarts ? timing.integer(fail + 1, rounds) : null,
    cell: null as CellId | null,
  }));
  const scrambleRounds = Array.from({ length: scrambles }, anyRound);

  const runChecker = unchecked ? null : new RunChecker(scenario);
  const gridState = runChecker?.gridState ?? new GridState(scenario);
  const simulation = new Simulation(scenario, options);
  let progressAt = rounds;
  const isCutShort = (): boolean => gridState.round >= Math.min(progressAt + patience, rounds + longestDrain);
  while (!gridState.reached({ rounds, drain: true }) && !isCutShort()) {
    const round = gridState.round + 1;
    const fail = new Set<CellId>();
    for (const crash of plan) {
      if (crash.fail !== round) continue;
      crash.cell = busyCell(simulation, gridState, aim, fail);
      if (crash.cell !== null) fail.add(crash.cell);
    }
    const recover = plan.flatMap((crash) => (crash.recover === round ? (crash.cell ?? []) : []));
    const scramble = scrambleRounds.includes(round)
      ? [...scenario.floor.cells.keys()].filter(
          (cell) => aim.chance(0.5) && !gridState.down.has(cell) && !fail.has(cell),
        )
      : [];
    const record = simulation.step({ fail: [...fail], recover, scramble, draining: round > rounds });
    if (runChecker) runChecker.add(record);
    else gridState.apply(record);
    const delivered = record.changes.flatMap((change) => change.delivered);
    if (delivered.length > 0) progressAt = Math.max(progressAt, round);
    watch?.(simulation, gridState, delivered);
  }
  return { gridState, summary: runChecker?.summary() ?? null };
}

const SIDE = 8;
const COLORS = ['a', 'b', 'c', 'd'];

/** Four endless colors on 8×8. Seeds take turns at 4 or 12 crashes, with or without restarts. */
export function crashTrial(seed: number, policy: PolicyName): Trial {
  const random = new Random(seed);
  const ends = new Set<string>();
  while (ends.size < 2 * COLORS.length) ends.add(`${random.integer(0, SIDE - 1)}-${random.integer(0, SIDE - 1)}`);
  const cells = [...ends];
  const colors = COLORS.map((name, color) => ({
    name,
    sources: [at(cells, 2 * color)],
    targets: [at(cells, 2 * color + 1)],
  }));
  return {
    scenario: buildScenario({ layout: { squares: { cols: SIDE, rows: SIDE } }, colors, policy, seed }),
    rounds: 500,
    crashes: seed % 2 === 0 ? 4 : 12,
    restarts: seed % 4 >= 2,
  };
}

const STEPS = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
] as const;

/** Up to 16 cells that hang together, mostly as corridors and dead ends. */
function burrow(random: Random): Set<string> {
  const size = random.integer(6, 16);
  const dug: (readonly [number, number])[] = [[3, 2]];
  const open = new Set(['3-2']);
  while (open.size < size) {
    const [[fromX, fromY], [across, down]] = [random.pick(dug.slice(-5)), random.pick(STEPS)];
    const [x, y] = random.chance(0.9) ? [fromX + across, fromY + down] : [random.integer(0, 6), random.integer(0, 4)];
    const touching = STEPS.filter(([dx, dy]) => open.has(`${x + dx}-${y + dy}`)).length;
    if (x < 0 || x > 6 || y < 0 || y > 4 || open.has(`${x}-${y}`)) continue;
    if (touching === 0 || (touching > 1 && !random.chance(0.05))) continue;
    dug.push([x, y]);
    open.add(`${x}-${y}`);
  }
  return open;
}

/** A burrow with an entity on about half of its cells. The last color's target is walled off, so it only gets in the way. */
export function crowdedTrial(seed: number, policy: PolicyName): Trial {
  const random = new Random(seed);
  const open = burrow(random);
  const cells = [...open];
  const island = '8-0';
  open.add(island);
  const map = Array.from({ length: 5 }, (_, y) =>
    Array.from({ length: 9 }, (_, x) => (open.has(`${x}-${y}`) ? '.' : '#')).join(''),
  );
  const colors = COLORS.map((name) => {
    const target = name === COLORS.at(-1) ? island : random.pick(cells);
    return { name, sources: [random.pick(cells.filter((cell) => cell !== target))], targets: [target], count: 0 };
  });
  const initial = cells
    .filter(() => random.chance(0.5))
    .map((cell) => ({ cell, color: random.pick(colors) }))
    .filter(({ cell, color }) => !color.targets.includes(cell))
    .map(({ cell, color }) => ({ cell, color: color.name }));
  const scenario = buildScenario({ layout: { map }, colors, initial, policy, seed });
  return { scenario, rounds: 1, crashes: 0, restarts: false };
}
