// Runs the seeded fault simulation on any number of seeds.
//
//   npm run seeds -- COUNT [FIRST [POLICY]]       `npm run seeds -- 1 4711` replays seed 4711 alone
//
// Without POLICY, each seed draws one.
import { runSeed } from '@cellflow/chaos';
import { POLICIES } from '@cellflow/scenario';

const [count = 1000, first = 1] = process.argv.slice(2, 4).map(Number);
const onlyPolicy = process.argv[4];
const areCounts = [count, first].every((value) => Number.isSafeInteger(value) && value >= 0);
if (!areCounts || (onlyPolicy !== undefined && !POLICIES.includes(onlyPolicy))) {
  console.error(`Usage: npm run seeds -- COUNT [FIRST [${POLICIES.join('|')}]]`);
  process.exit(2);
}

const totals = { failed: 0, packed: 0, rounds: 0, placed: 0 };
// Counts by kind of fault, and by policy.
const faults = {};
const runs = {};
const jams = {};
for (let seed = first; seed < first + count; seed++) {
  const { problems, summary, policy, isPacked, faults: injected } = runSeed(seed, onlyPolicy);
  if (problems.length > 0) console.log(`seed ${seed} under ${policy}: ${problems.slice(0, 3).join('\n  ')}`);
  totals.failed += Math.sign(problems.length);
  totals.packed += Number(isPacked);
  totals.rounds += summary.rounds;
  totals.placed += summary.placed;
  runs[policy] = (runs[policy] ?? 0) + 1;
  jams[policy] = (jams[policy] ?? 0) + Math.sign(summary.jammed);
  for (const [kind, times] of Object.entries(injected)) faults[kind] = (faults[kind] ?? 0) + times;
}
console.log({ seeds: count, ...totals, runs, jams, faults });
process.exitCode = totals.failed > 0 ? 1 : 0;
