// Counts jams in seeded runs, and searches all sequences of moves for a solution to each. By default, four colors run on
// 8×8 squares and cells with traffic crash. --crowded runs small, crowded mazes instead, and --small runs endless flows
// on small floors where nothing crashes. --unchecked skips the invariant checks. The runs have consecutive seeds, starting at --seed.
import { at } from '@cellflow/base';
import { formatFirstFew, InputError, POLICIES, type PolicyName } from '@cellflow/scenario';
import { classifyJam, type JamClass } from '../../packages/simulator/test/classify-jam.ts';
import {
  crashExperiment,
  crowdedExperiment,
  type Experiment,
  runExperiment,
  smallFloorExperiment,
} from '../../packages/simulator/test/experiments.ts';
import { parseCommandLine, parseInteger, parsePolicies, runBenchmark } from './compare/options.ts';
import { sum } from './compare/statistics.ts';
import { NO_FIGURE, printHeader, printRow } from './compare/table.ts';

const USAGE = `jams [--runs 2000] [--seed 0] [--policies ${POLICIES.join()}] [--crowded | --small] [--unchecked]`;
const MAX_SEEDS_LISTED = 20;

interface Outcome extends Pick<Experiment, 'crashes' | 'restarts'> {
  readonly seed: number;
  /** Null if the floor drained. */
  readonly jam: JamClass | 'not searched' | null;
  readonly drainRounds: number;
  readonly violations: number;
}

/** Policy `paper` does not promise to use room, and searching its many jams would take hours. */
const isSearched = (policy: PolicyName): boolean => policy !== 'paper';

function outcomeOf(experiment: Experiment, unchecked: boolean): Outcome {
  const { gridState, summary } = runExperiment(experiment, { unchecked });
  const {
    scenario: { seed, policy },
    rounds,
    crashes,
    restarts,
  } = experiment;
  let jam: Outcome['jam'] = null;
  if (gridState.jammed) jam = isSearched(policy) ? classifyJam(gridState) : 'not searched';
  const violations = summary?.violations.length ?? 0;
  return { seed, crashes, restarts, jam, drainRounds: gridState.round - rounds, violations };
}

/** Groups the runs by their crashes and restarts, since each such group is a row of the table. */
function groupByFaults(outcomes: readonly Outcome[]): Outcome[][] {
  const groups = new Map<string, Outcome[]>();
  for (const outcome of outcomes.toSorted((a, b) => Number(a.restarts) - Number(b.restarts) || a.crashes - b.crashes)) {
    const key = `${outcome.crashes} ${outcome.restarts}`;
    const group = groups.get(key) ?? [];
    group.push(outcome);
    groups.set(key, group);
  }
  return [...groups.values()];
}

function printOutcomes(policy: PolicyName, outcomes: readonly Outcome[], unchecked: boolean): void {
  const { crashes, restarts } = at(outcomes, 0);
  const drains = outcomes.filter(({ jam }) => jam === null).map(({ drainRounds }) => drainRounds);
  const jamsOf = (kind: JamClass): number | string =>
    isSearched(policy) ? outcomes.filter(({ jam }) => jam === kind).length : NO_FIGURE;
  printRow([
    `\`${policy}\``,
    crashes,
    restarts ? 'yes' : 'no',
    outcomes.length,
    outcomes.length - drains.length,
    jamsOf('no room'),
    jamsOf('room'),
    jamsOf('undecided'),
    drains.length === 0 ? NO_FIGURE : drains.reduce((a, b) => Math.max(a, b)),
    unchecked ? NO_FIGURE : sum(outcomes.map(({ violations }) => violations)),
  ]);
}

function printSeeds(label: string, outcomes: readonly Outcome[]): void {
  const seeds = outcomes.map(({ seed }) => String(seed));
  if (seeds.length > 0) console.log(`\n${label}: ${formatFirstFew(seeds, MAX_SEEDS_LISTED)}`);
}

runBenchmark(USAGE, () => {
  const { values } = parseCommandLine({
    options: {
      runs: { type: 'string', default: '2000' },
      seed: { type: 'string', default: '0' },
      policies: { type: 'string', default: POLICIES.join() },
      crowded: { type: 'boolean', default: false },
      small: { type: 'boolean', default: false },
      unchecked: { type: 'boolean', default: false },
    },
  });
  const policies = parsePolicies(values.policies, POLICIES);
  const runs = parseInteger('runs', values.runs, 1);
  const firstSeed = parseInteger('seed', values.seed, 0);
  if (values.crowded && values.small) throw new InputError('Choose either --crowded or --small.');
  const create = values.small ? smallFloorExperiment : values.crowded ? crowdedExperiment : crashExperiment;

  const jamTitles = ['Jams', 'With no room', 'With a solution', 'Undecided'];
  printHeader(['Policy', 'Crashes', 'Restarts', 'Runs', ...jamTitles, 'Longest drain', 'Violations']);
  const results = policies.map((policy) => {
    const outcomes = Array.from({ length: runs }, (_, run) =>
      outcomeOf(create(firstSeed + run, policy), values.unchecked),
    );
    for (const group of groupByFaults(outcomes)) printOutcomes(policy, group, values.unchecked);
    return { policy, outcomes };
  });

  for (const { policy, outcomes } of results) {
    const possiblySolvable = outcomes.filter(({ jam }) => jam === 'room' || jam === 'undecided');
    const unsafe = outcomes.filter(({ violations }) => violations > 0);
    printSeeds(`Seeds of jams under ${policy} that may have a solution`, possiblySolvable);
    printSeeds(`Seeds with violations under ${policy}`, unsafe);
    if (unsafe.length > 0) process.exitCode = 1;
  }
});
