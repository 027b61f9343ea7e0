import { buildScenario, createSimulation } from '../../api/src/index.ts';
import { CROSSING } from './support.ts';

/**
 * Whether a kill of the crossing jams `CROSSING` depends on its round. Returns how many rounds to step a grid that is
 * paused after `round`, so that it does.
 */
export function stepsBeforeJammingKill(round: number): number {
  for (let steps = 1; steps < 100; steps++) {
    const simulation = createSimulation(buildScenario(CROSSING));
    while (simulation.round < round + steps) simulation.step();
    simulation.step({ fail: ['1-1'] });
    while (simulation.round < round + steps + 200) simulation.step();
    if (simulation.problems()[0]?.actions?.[0].action === 'policy') return steps;
  }
  throw new Error(`No kill after round ${round} jams.`);
}
