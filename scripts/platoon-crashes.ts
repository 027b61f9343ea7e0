// Counts jams in seeded runs. For each jam under platoon, it searches all sequences of moves for a solution.
//   npx tsx scripts/platoon-crashes.ts [--runs 2000] [--policies paper,platoon] [--crowded] [--unchecked]
// By default, four colors run on 8×8 squares and cells with traffic crash. --crowded runs small, crowded mazes instead.
// --unchecked skips the invariant checks.
import { parseArgs } from 'node:util';
import { POLICIES } from '@cellflow/scenario';
import { classifyJam } from '../packages/simulator/test/classify-jam.ts';
import { crashExperiment, crowdedExperiment, runExperiment } from '../packages/simulator/test/experiments.ts';

const { values } = parseArgs({
  options: {
    runs: { type: 'string', default: '2000' },
    policies: { type: 'string', default: POLICIES.join() },
    crowded: { type: 'boolean', default: false },
    unchecked: { type: 'boolean', default: false },
  },
});

interface Totals {
  runs: number;
  violations: number;
  longestDrain: number;
  /** The seeds of the runs that jammed. */
  readonly jams: number[];
  /** The seeds of the jams that have a solution, or for which the search was undecided. */
  readonly possiblySolvable: number[];
}

const printRow = (cells: readonly (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);
const header = [
  'Policy',
  'Crashes',
  'Restarts',
  'Runs',
  'Jams',
  'Not shown to lack room',
  'Longest drain',
  'Violations',
];
printRow(header);
printRow(header.map(() => '---'));
for (const policy of POLICIES.filter((name) => values.policies.split(',').includes(name))) {
  // Policy paper does not promise to use room, and searching its many jams would take hours.
  const searched = policy === 'platoon';
  const totalsByKind = new Map<string, Totals>();
  for (let seed = 0; seed < Number(values.runs); seed++) {
    const experiment = (values.crowded ? crowdedExperiment : crashExperiment)(seed, policy);
    const { gridState, summary } = runExperiment(experiment, { unchecked: values.unchecked });
    const kind = `${experiment.crashes} | ${experiment.restarts ? 'yes' : 'no'}`;
    const totals = totalsByKind.get(kind) ?? {
      runs: 0,
      violations: 0,
      longestDrain: 0,
      jams: [],
      possiblySolvable: [],
    };
    totalsByKind.set(kind, totals);
    totals.runs++;
    totals.violations += summary?.violations.length ?? 0;
    if (gridState.jammed) {
      totals.jams.push(seed);
      if (searched && classifyJam(gridState) !== 'no room') totals.possiblySolvable.push(seed);
    } else totals.longestDrain = Math.max(totals.longestDrain, gridState.round - experiment.rounds);
  }
  for (const [kind, { runs, jams, possiblySolvable, longestDrain, violations }] of totalsByKind) {
    printRow([
      policy,
      kind,
      runs,
      jams.length,
      searched ? possiblySolvable.length : '-',
      longestDrain,
      values.unchecked ? '-' : violations,
    ]);
    if (possiblySolvable.length > 0)
      console.error(`Jams under ${policy} that may have had a way out: ${possiblySolvable.slice(0, 20).join(', ')}`);
  }
}
