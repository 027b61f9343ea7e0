// The same two crossing flows on floors of 1,024 and 10,240 cells, in the simulator.
import { RunChecker } from '@cellflow/history';
import { buildScenario, POLICIES } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { median, print } from './measure.ts';

const SETTLE_ROUNDS = 1500;
const ROUNDS = 1000;

/** Nothing measured is ever freed, or its freeing would be taken off the next measurement. */
const kept = [];

function heapMegabytes() {
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

function measure(policy, cols, rows) {
  const before = heapMegabytes();
  const colors = {
    blue: { sources: [[0, 15]], targets: [[31, 15]] },
    red: { sources: [[16, 0]], targets: [[16, 31]] },
  };
  const scenario = buildScenario({ layout: { squares: { cols, rows } }, colors, policy });
  const [simulation, runChecker] = [new Simulation(scenario), new RunChecker(scenario)];
  const run = (rounds) => {
    const beganMs = performance.now();
    for (let count = 0; count < rounds; count++) runChecker.add(simulation.step());
    return (1000 * (performance.now() - beganMs)) / rounds;
  };
  run(SETTLE_ROUNDS);
  const roundUs = median([run(ROUNDS), run(ROUNDS), run(ROUNDS)]);
  const megabytes = heapMegabytes() - before;
  kept.push(run);
  return { roundUs, megabytes };
}

for (const policy of POLICIES) {
  // The first run only warms the compiler, whose code would otherwise count as the floor's memory.
  const [, small, large] = [measure(policy, 32, 32), measure(policy, 32, 32), measure(policy, 128, 80)];
  print(`Ten times the cells, ${policy}: a settled round`, large.roundUs, 'µs', small.roundUs, 'the small floor');
  print(`Ten times the cells, ${policy}: memory`, large.megabytes, 'MB of heap', small.megabytes, 'the small floor');
}
