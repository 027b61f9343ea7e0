// Compares the policies on Moving AI maps. Each NAME.map needs NAME-random-1.scen in the same folder.
//   npx tsx scripts/platoon-maps.ts [--flows 8,32] [--crashes 0,12] [--policies paper,platoon] [--rounds 5000]
//     [--drain MAX_ROUNDS] [--seed 1] NAME.map...
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { loadScenario } from '@cellflow/scenario';
import { type Experiment, runExperiment } from '../packages/simulator/test/experiments.ts';

const { values, positionals: maps } = parseArgs({
  allowPositionals: true,
  options: {
    flows: { type: 'string', default: '8,32' },
    crashes: { type: 'string', default: '0,12' },
    policies: { type: 'string', default: 'paper,platoon' },
    rounds: { type: 'string', default: '5000' },
    drain: { type: 'string', default: 'Infinity' },
    seed: { type: 'string', default: '1' },
  },
});

/** Returns the throughput, the most rounds that an entity with a live route spent on one cell, and how the drain ended. */
function measure(experiment: Experiment): (string | number)[] {
  let [delivered, longestWait] = [0, 0];
  const firstEntities = new Map<number, { readonly id: string | undefined; readonly since: number }>();
  const { gridState } = runExperiment(experiment, {
    unchecked: true,
    maxDrainRounds: Number(values.drain),
    // Long enough for a distance to count up to its maximum, and for an entity to cross the floor after that.
    stallTimeoutRounds: experiment.scenario.floor.cells.length + 5000,
    afterRound: (_, state, ids) => {
      if (state.round <= experiment.rounds) delivered += ids.length;
      const routed = new Set(state.occupied().filter((cell) => state.hasRoute(cell)));
      for (const cell of firstEntities.keys()) if (!routed.has(cell)) firstEntities.delete(cell);
      for (const cell of routed) {
        const id = state.cargoOf(cell).entities[0]?.id;
        const first = firstEntities.get(cell);
        if (first && first.id === id) longestWait = Math.max(longestWait, state.round - first.since);
        else firstEntities.set(cell, { id, since: state.round });
      }
    },
  });
  const left = gridState.occupied().filter((cell) => gridState.hasRoute(cell));
  const count = left.reduce((sum, cell) => sum + gridState.cargoOf(cell).entities.length, 0);
  const rounds = gridState.round - experiment.rounds;
  const unfinished = rounds === Number(values.drain) ? `${count} left after ${rounds} rounds` : `jam of ${count}`;
  const drain = count > 0 ? unfinished : `${rounds} rounds`;
  return [(delivered / experiment.rounds).toFixed(3), longestWait, drain];
}

const printRow = (cells: readonly (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);
const header = ['Map', 'Flows', 'Crashes', 'Policy', 'Deliveries a round', 'Longest wait', 'Drain'];
printRow(header);
printRow(header.map(() => '---'));
for (const map of maps) {
  for (const take of values.flows.split(',')) {
    for (const crashes of values.crashes.split(',').map(Number)) {
      for (const policy of values.policies.split(',')) {
        const scen = map.replace(/\.map$/, '-random-1.scen');
        const scenario = loadScenario(map, { scen, take, policy, seed: values.seed });
        const figures = measure({ scenario, rounds: Number(values.rounds), crashes, restarts: false });
        printRow([basename(map, '.map'), take, crashes, policy, ...figures]);
      }
    }
  }
}
