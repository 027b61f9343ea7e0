// Runs the seeded fault simulation on any number of seeds.
//
//   npm run seeds -- COUNT [FIRST]       `npm run seeds -- 1 4711` replays seed 4711 alone
import { runSeed } from '@cellflow/chaos';

const [count = 1000, first = 1] = process.argv.slice(2).map(Number);
if (![count, first].every((value) => Number.isSafeInteger(value) && value >= 0)) {
  console.error('Usage: npm run seeds -- COUNT [FIRST]');
  process.exit(2);
}

const totals = { failed: 0, rounds: 0, placed: 0 };
// Counts by kind of fault, and by policy.
const faults = {};
const runs = {};
const jams = {};
for (let seed = first; seed < first + count; seed++) {
  const { problems, summary, policy, faults: injected } = runSeed(seed);
  if (problems.length > 0) console.log(`seed ${seed}: ${problems.slice(0, 3).join('\n  ')}`);
  totals.failed += Math.sign(problems.length);
  totals.rounds += summary.rounds;
  totals.placed += summary.placed;
  runs[policy] = (runs[policy] ?? 0) + 1;
  jams[policy] = (jams[policy] ?? 0) + Math.sign(summary.jammed);
  for (const [kind, times] of Object.entries(injected)) faults[kind] = (faults[kind] ?? 0) + times;
}
console.log({ seeds: count, ...totals, runs, jams, faults });
process.exitCode = totals.failed > 0 ? 1 : 0;
