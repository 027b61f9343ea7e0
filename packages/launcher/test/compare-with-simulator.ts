// Small scenarios, and ways to check that a live run of one equals its simulation.
import { simulate } from '@cellflow/simulator';
import { expect } from 'vitest';
import { flow, scenarioFromMap } from '../../simulator/test/support.ts';
import { eventually, launch, remote } from './support.ts';

export const crossing = (overrides) =>
  scenarioFromMap(
    ['...', '...', '...'],
    { blue: flow('0-1', '2-1'), red: flow('1-0', '1-2') },
    { batch: 3, ...overrides },
  );
export const lane = (overrides) => scenarioFromMap(['....'], { blue: flow('0-0', '3-0') }, overrides);

export async function expectSameAsSimulator(scenario, stopCondition, options = {}, meanwhile = async () => {}) {
  const run = launch(scenario, { stopCondition, ...options });
  await meanwhile(run);
  await run.finished;
  const summary = await run.audit();
  expect(summary).toEqual(simulate(scenario, stopCondition));
  expect(Math.min(...Object.values(summary.delivered))).toBeGreaterThan(0);
  return run;
}

/**
 * Checks that `injectFault` fails no cell and leaves the run equal to the simulator's. The run has no round limit, so
 * it cannot end before a slow `injectFault` has finished.
 */
export async function expectUnaffectedBy(scenario, injectFault, timing) {
  const run = launch(scenario, { timing });
  const grid = await remote(run);
  await injectFault(run, grid);
  const { round: injectedAt } = await eventually(() => grid.askCoordinator({ command: 'status' }));
  await run.until(() => run.gridState.round >= Math.max(injectedAt + 50, 300));
  const summary = await run.audit();
  expect(run.records.filter(({ events }) => events.fail.length > 0)).toEqual([]);
  expect(summary).toEqual(simulate(scenario, { rounds: summary.rounds, drain: false }));
  expect(Math.min(...Object.values(summary.delivered))).toBeGreaterThan(0);
}
