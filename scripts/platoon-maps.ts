// Compares the policies on Moving AI maps, each with NAME-random-1.scen beside it:
//   npx tsx scripts/platoon-maps.ts [--flows 8,32] [--crashes 0,12] [--policies paper,platoon] [--rounds 5000]
//     [--drain MOST_ROUNDS] [--seed 1] NAME.map...
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { loadScenario } from '@cellflow/scenario';
import { runTrial, type Trial } from '../packages/simulator/test/platoon/experiments.ts';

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

/** Throughput, the longest time for which an entity with a live route stayed on one cell, and how the drain ended. */
function measure(trial: Trial): (string | number)[] {
  let [delivered, longestWait] = [0, 0];
  const fronts = new Map<number, { readonly id: string | undefined; readonly since: number }>();
  const { gridState } = runTrial(trial, {
    unchecked: true,
    longestDrain: Number(values.drain),
    // Long enough for a distance to count up to its cap, and for an entity to cross the floor after that.
    patience: trial.scenario.floor.cells.length + 5000,
    watch: (_, journalState, ids) => {
      if (journalState.round <= trial.rounds) delivered += ids.length;
      const routed = new Set(journalState.occupied().filter((cell) => journalState.hasRoute(cell)));
      for (const cell of fronts.keys()) if (!routed.has(cell)) fronts.delete(cell);
      for (const cell of routed) {
        const id = journalState.cargoOf(cell).entities[0]?.id;
        const front = fronts.get(cell);
        if (front && front.id === id) longestWait = Math.max(longestWait, journalState.round - front.since);
        else fronts.set(cell, { id, since: journalState.round });
      }
    },
  });
  const left = gridState.occupied().filter((cell) => gridState.hasRoute(cell));
  const count = left.reduce((sum, cell) => sum + gridState.cargoOf(cell).entities.length, 0);
  const rounds = gridState.round - trial.rounds;
  const unfinished = rounds === Number(values.drain) ? `${count} left after ${rounds} rounds` : `jam of ${count}`;
  const drain = count > 0 ? unfinished : `${rounds} rounds`;
  return [(delivered / trial.rounds).toFixed(3), longestWait, drain];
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
