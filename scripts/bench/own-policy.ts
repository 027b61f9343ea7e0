// Measures what a user's policy costs the simulator: the tutorial's greedy policy against `platoon`, on one lane.
import { execFileSync } from 'node:child_process';
import { installedPath } from '@cellflow/installation';
import { median, print } from './measure.ts';

const ROUNDS = 50_000;
const PAIRS = 5;

/** The time covers the rounds with their checker and digest, and not the compilation. */
function roundsPerSecond(policy) {
  const args = [
    'sim',
    installedPath('examples', 'lane.yaml'),
    '--policy',
    policy,
    '--rounds',
    String(ROUNDS),
    '--json',
  ];
  const output = execFileSync(process.execPath, [installedPath('bin', 'cellflow.js'), ...args], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const { seconds, delivered } = JSON.parse(output);
  if (delivered.blue < ROUNDS / 10) throw new Error(`${policy} delivered only ${delivered.blue}.`);
  return ROUNDS / seconds;
}

const pairs = Array.from({ length: PAIRS }, () =>
  [installedPath('examples', 'tutorial', 'greedy.js'), 'platoon'].map(roundsPerSecond),
);
for (const [index, [greedy, platoon]] of pairs.entries())
  print(`Pair ${index + 1}`, greedy, 'rounds a second', platoon, 'platoon');
print(
  'Median',
  median(pairs.map(([greedy]) => greedy)),
  'rounds a second',
  median(pairs.map(([, platoon]) => platoon)),
  'platoon',
);
