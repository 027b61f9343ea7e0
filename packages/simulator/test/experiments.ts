/** Seeded simulations that crash cells with traffic on them. The tests run a few, and the benchmarks run many. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { type Events, GridState, type RoundRecord, RunChecker, type Summary } from '@cellflow/history';
import { Random } from '@cellflow/random';
import { buildScenario, type PolicyName, type Scenario } from '@cellflow/scenario';
import { Simulation, type SimulationOptions } from '../src/index.ts';
import { randomScenario } from './support.ts';

export interface Experiment {
  readonly scenario: Scenario;
  /** The drain starts after this round. */
  readonly rounds: number;
  /** How many cells crash. Crashes and scrambles happen between 20% and 80% of `rounds`. */
  readonly crashes: number;
  /** Whether each crashed cell restarts before the drain. */
  readonly restarts: boolean;
  /** How many scrambles happen. Each affects about half of the live cells. */
  readonly scrambles?: number;
}

export interface ExperimentOptions extends SimulationOptions {
  /** Only tracks the grid state, without checking invariants or computing the digest. */
  readonly unchecked?: boolean;
  /** Ends a drain after this many rounds without a delivery. On a large floor, `GridState` takes hours to declare a jam. */
  readonly stallTimeoutRounds?: number;
  /** Ends a drain after this many rounds, even if entities are still being delivered. */
  readonly maxDrainRounds?: number;
  /** Runs each round in place of `simulation.step`, for a caller that times the step or reads its record. */
  readonly step?: (simulation: Simulation, events: Events) => RoundRecord;
  readonly afterRound?: (simulation: Simulation, gridState: GridState, delivered: readonly string[]) => void;
}

export interface ExperimentResult {
  readonly gridState: GridState;
  /** Null if unchecked. */
  readonly summary: Summary | null;
}

/** Three times in four, picks a cell that holds entities. Otherwise it picks any claimed cell, so that targets crash too. */
function pickBusyCell(
  simulation: Simulation,
  gridState: GridState,
  random: Random,
  excluded: ReadonlySet<CellId>,
): CellId | null {
  const isLive = (cell: CellId): boolean => !gridState.down.has(cell) && !excluded.has(cell);
  const occupied = gridState.occupied().filter(isLive);
  if (occupied.length > 0 && random.chance(0.75)) return random.pick(occupied);
  const live = [...gridState.scenario.floor.cells.keys()].filter(isLive);
  const onPath = live.filter((cell) => simulation.inspect(cell).paths.length > 0);
  return live.length === 0 ? null : random.pick(onPath.length > 0 ? onPath : live);
}

export function runExperiment(
  experiment: Experiment,
  {
    unchecked,
    stallTimeoutRounds = Infinity,
    maxDrainRounds = Infinity,
    step = (simulation, events) => simulation.step(events),
    afterRound,
    ...options
  }: ExperimentOptions = {},
): ExperimentResult {
  const { scenario, rounds, crashes, restarts, scrambles = 0 } = experiment;
  const [roundRandom, cellRandom] = [new Random(scenario.seed, 1), new Random(scenario.seed, 2)];
  const faultRound = (): number => roundRandom.integer(Math.ceil(rounds / 5), Math.floor((4 * rounds) / 5));
  const crashSchedule = Array.from({ length: crashes }, faultRound).map((fail) => ({
    fail,
    recover: restarts ? roundRandom.integer(fail + 1, rounds) : null,
    cell: null as CellId | null,
  }));
  const scrambleRounds = Array.from({ length: scrambles }, faultRound);

  const runChecker = unchecked ? null : new RunChecker(scenario);
  const gridState = runChecker?.gridState ?? new GridState(scenario);
  const simulation = new Simulation(scenario, options);
  let lastProgressRound = rounds;
  const isCutShort = (): boolean =>
    gridState.round >= Math.min(lastProgressRound + stallTimeoutRounds, rounds + maxDrainRounds);
  while (!gridState.reached({ rounds, drain: true }) && !isCutShort()) {
    const round = gridState.round + 1;
    const fail = new Set<CellId>();
    for (const crash of crashSchedule) {
      if (crash.fail !== round) continue;
      crash.cell = pickBusyCell(simulation, gridState, cellRandom, fail);
      if (crash.cell !== null) fail.add(crash.cell);
    }
    const recover = crashSchedule.flatMap((crash) => (crash.recover === round ? (crash.cell ?? []) : []));
    const scramble = scrambleRounds.includes(round)
      ? [...scenario.floor.cells.keys()].filter(
          (cell) => cellRandom.chance(0.5) && !gridState.down.has(cell) && !fail.has(cell),
        )
      : [];
    const record = step(simulation, { fail: [...fail], recover, scramble, draining: round > rounds });
    if (runChecker) runChecker.add(record);
    else gridState.apply(record);
    const delivered = record.changes.flatMap((change) => change.delivered);
    if (delivered.length > 0) lastProgressRound = Math.max(lastProgressRound, round);
    afterRound?.(simulation, gridState, delivered);
  }
  return { gridState, summary: runChecker?.summary() ?? null };
}

const SIDE = 8;
const COLORS = ['a', 'b', 'c', 'd'];

/** Four colors with endless sources on 8×8 squares. The seed selects 4 or 12 crashes, with or without restarts. */
export function crashExperiment(seed: number, policy: PolicyName): Experiment {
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

const DIRECTIONS = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
] as const;

/** The names of 6 to 16 connected cells, which form mostly corridors and dead ends. */
function randomMaze(random: Random): Set<string> {
  const size = random.integer(6, 16);
  const added: (readonly [number, number])[] = [[3, 2]];
  const open = new Set(['3-2']);
  while (open.size < size) {
    const [[fromX, fromY], [across, down]] = [random.pick(added.slice(-5)), random.pick(DIRECTIONS)];
    const [x, y] = random.chance(0.9) ? [fromX + across, fromY + down] : [random.integer(0, 6), random.integer(0, 4)];
    const touching = DIRECTIONS.filter(([dx, dy]) => open.has(`${x + dx}-${y + dy}`)).length;
    if (x < 0 || x > 6 || y < 0 || y > 4 || open.has(`${x}-${y}`)) continue;
    if (touching === 0 || (touching > 1 && !random.chance(0.05))) continue;
    added.push([x, y]);
    open.add(`${x}-${y}`);
  }
  return open;
}

/** A maze with an entity on about half of its cells. The last color's target is unreachable, so its entities only block. */
export function crowdedExperiment(seed: number, policy: PolicyName): Experiment {
  const random = new Random(seed);
  const open = randomMaze(random);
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

/** Two to four colors with endless sources on at most 6×6 squares with random walls. Nothing crashes. */
export function smallFloorExperiment(seed: number, policy: PolicyName): Experiment {
  return { scenario: randomScenario(seed, { policy }), rounds: 300, crashes: 0, restarts: false };
}
