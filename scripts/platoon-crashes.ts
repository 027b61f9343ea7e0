// Counts jams in seeded runs, and tries every order of moves on platoon's to tell whether there was a way out:
//   npx tsx scripts/platoon-crashes.ts [--runs 2000] [--policies paper,platoon] [--crowded] [--unchecked]
// The runs are on 8×8 with four colors and crashes aimed at busy cells, or with --crowded on small, crowded mazes.
import { parseArgs } from 'node:util';
import { POLICIES } from '@cellflow/scenario';
import { verdictOn } from '../packages/simulator/test/platoon/classify-jam.ts';
import { crashTrial, crowdedTrial, runTrial } from '../packages/simulator/test/platoon/experiments.ts';

const { values } = parseArgs({
  options: {
    runs: { type: 'string', default: '2000' },
    policies: { type: 'string', default: POLICIES.join() },
    crowded: { type: 'boolean', default: false },
    unchecked: { type: 'boolean', default: false },
  },
});

interface Tally {
  runs: number;
  violations: number;
  longestDrain: number;
  /** Seeds. */
  readonly jams: number[];
  readonly withRoom: number[];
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
  // The group lock promises nothing about room, and searching its many jams would take hours.
  const searched = policy === 'platoon';
  const tallies = new Map<string, Tally>();
  for (let seed = 0; seed < Number(values.runs); seed++) {
    const trial = (values.crowded ? crowdedTrial : crashTrial)(seed, policy);
    const { gridState, summary } = runTrial(trial, { unchecked: values.unchecked });
    const kind = `${trial.crashes} | ${trial.restarts ? 'yes' : 'no'}`;
    const tally = tallies.get(kind) ?? { runs: 0, violations: 0, longestDrain: 0, jams: [], withRoom: [] };
    tallies.set(kind, tally);
    tally.runs++;
    tally.violations += summary?.violations.length ?? 0;
    if (gridState.jammed) {
      tally.jams.push(seed);
      if (searched && verdictOn(gridState) !== 'no room') tally.withRoom.push(seed);
    } else tally.longestDrain = Math.max(tally.longestDrain, gridState.round - trial.rounds);
  }
  for (const [kind, { runs, jams, withRoom, longestDrain, violations }] of tallies) {
    printRow([
      policy,
      kind,
      runs,
      jams.length,
      searched ? withRoom.length : '-',
      longestDrain,
      values.unchecked ? '-' : violations,
    ]);
    if (withRoom.length > 0)
      console.error(`Jams under ${policy} that may have had a way out: ${withRoom.slice(0, 20).join(', ')}`);
  }
}
