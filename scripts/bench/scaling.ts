// Compares the cost of simulating the same two crossing flows on floors of 1,024 and 10,240 cells.
import { RunChecker } from '@cellflow/history';
import { buildScenario, POLICIES } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { median, print } from './measure.ts';

const SETTLE_ROUNDS = 1500;
const ROUNDS = 1000;

/** Keeps every measured simulation alive. If one were garbage-collected, the next heap measurement would be too low. */
const retained = [];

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
    const startedMs = performance.now();
    for (let count = 0; count < rounds; count++) runChecker.add(simulation.step());
    return (1000 * (performance.now() - startedMs)) / rounds;
  };
  run(SETTLE_ROUNDS);
  const roundUs = median([run(ROUNDS), run(ROUNDS), run(ROUNDS)]);
  const megabytes = heapMegabytes() - before;
  retained.push(run);
  return { roundUs, megabytes };
}

for (const policy of POLICIES) {
  // The first run only warms up the JIT compiler, whose generated code would otherwise be counted as memory of the
  // floor.
  const [, small, large] = [measure(policy, 32, 32), measure(policy, 32, 32), measure(policy, 128, 80)];
  print(`Ten times the cells, ${policy}: a settled round`, large.roundUs, 'µs', small.roundUs, 'the small floor');
  print(`Ten times the cells, ${policy}: memory`, large.megabytes, 'MB of heap', small.megabytes, 'the small floor');
}
