// Measures what sleeping cells save: simulates a map's first 8 flows under `platoon`, once normally and once stepping
// every cell.
import { execFileSync } from 'node:child_process';
import { RunChecker } from '@cellflow/history';
import { Simulation } from '@cellflow/simulator';
import { mapWithFlows, print } from './measure.ts';

const ROUNDS = 2500;
/** The ratio varies widely from one pair of runs to the next. */
const PAIRS = 5;
const [path, mode] = process.argv.slice(2);

/** Checking and hashing the frames costs the same in both modes, so stepping is also timed on its own. */
function measure(stepEveryCell) {
  const scenario = mapWithFlows(path, 'platoon');
  const [simulation, runChecker] = [new Simulation(scenario, { stepEveryCell }), new RunChecker(scenario)];
  let steppingMs = 0;
  const startedMs = performance.now();
  while (simulation.round < ROUNDS) {
    const stepMs = performance.now();
    const record = simulation.step();
    steppingMs += performance.now() - stepMs;
    runChecker.add(record);
  }
  return {
    digest: runChecker.summary().digest,
    stepping: (1000 * ROUNDS) / steppingMs,
    checked: (1000 * ROUNDS) / (performance.now() - startedMs),
  };
}

/** Each mode runs in its own process, so that neither inherits the other's heap or compiled code. */
function measureInChildProcess(name) {
  const args = [...process.execArgv, import.meta.filename, path, name];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }));
}

if (mode) {
  console.log(JSON.stringify(measure(mode === 'every')));
} else {
  for (let pair = 1; pair <= PAIRS; pair++) {
    const [sleeping, every] = [measureInChildProcess('sleeping'), measureInChildProcess('every')];
    if (sleeping.digest !== every.digest) throw new Error('The two runs differ.');
    print(
      `Pair ${pair}, the rounds alone`,
      sleeping.stepping,
      'rounds a second',
      every.stepping,
      'stepping every cell',
    );
    print(
      '  with the checker and the digest',
      sleeping.checked,
      'rounds a second',
      every.checked,
      'stepping every cell',
    );
  }
}
