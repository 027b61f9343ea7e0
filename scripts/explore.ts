// Checks the commit protocol exhaustively around one transfer. See docs/exhaustive-check.md.
//
//   npm run explore -- [POLICY ...] [--faults COUNT] [--reorder] [--check-merges]
//
// Without POLICY, it checks each in turn.
import { parseArgs } from 'node:util';
import { explore } from '@cellflow/chaos';
import { POLICIES } from '@cellflow/scenario';

function exitWithUsage() {
  console.error(`Usage: npm run explore -- [${POLICIES.join('|')} ...] [--faults COUNT] [--reorder] [--check-merges]`);
  process.exit(2);
}

function readArguments() {
  try {
    return parseArgs({
      allowPositionals: true,
      options: {
        faults: { type: 'string', default: '2' },
        reorder: { type: 'boolean' },
        'check-merges': { type: 'boolean' },
      },
    });
  } catch {
    return exitWithUsage();
  }
}

const { values, positionals } = readArguments();
if (!/^\d$/.test(values.faults) || positionals.some((policy) => !POLICIES.includes(policy))) exitWithUsage();

const printRow = (cells) => console.log(cells.map((cell) => cell.toLocaleString('en-US').padStart(13)).join(''));

for (const policy of positionals.length > 0 ? positionals : POLICIES) {
  console.log(policy);
  printRow(['faults', 'states', 'transitions', 'local states', 'journals', 'seconds']);
  const { verdict, problem, trace } = explore({
    policy,
    maxFaults: Number(values.faults),
    reorder: values.reorder,
    checkMerges: values['check-merges'],
    onTotals: ({ faults, states, transitions, localStates, journals, elapsedMs }) =>
      printRow([faults, states, transitions, localStates, journals, (elapsedMs / 1000).toFixed(1)]),
  });
  console.log(problem === null ? verdict : `${verdict}: ${problem}`);
  for (const [index, step] of trace.entries()) console.log(`${String(index + 1).padStart(4)}. ${step}`);
  if (verdict !== 'passed') process.exitCode = 1;
}
