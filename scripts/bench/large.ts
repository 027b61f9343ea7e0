// Measures the time and peak memory to simulate a large map's first 8 flows, under each policy.
import { spawnSync } from 'node:child_process';
import { RunChecker } from '@cellflow/history';
import { POLICIES } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { mapWithFlows, print } from './measure.ts';

const ROUNDS = 5000;
const [path, policy] = process.argv.slice(2);

if (policy) {
  const startedMs = performance.now();
  const scenario = mapWithFlows(path, policy);
  const [simulation, runChecker] = [new Simulation(scenario), new RunChecker(scenario)];
  while (simulation.round < ROUNDS) runChecker.add(simulation.step());
  const { delivered } = runChecker.gridState;
  print(`${policy}: ${ROUNDS} rounds, ${delivered} delivered`, (performance.now() - startedMs) / 1000, 's');
  print(`${policy}: peak memory for ${scenario.floor.cells.length} cells`, process.resourceUsage().maxRSS / 1024, 'MB');
  if (delivered === 0 || runChecker.summary().violations.length > 0) process.exitCode = 1;
} else {
  // Each policy runs in its own process, so that its peak memory is measured separately.
  for (const name of POLICIES) {
    const { status } = spawnSync(process.execPath, [...process.execArgv, import.meta.filename, path, name], {
      stdio: 'inherit',
    });
    if (status !== 0) process.exitCode = 1;
  }
}
