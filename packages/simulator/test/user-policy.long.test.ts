import { RunChecker } from '@cellflow/history';
import { Random } from '@cellflow/random';
import { buildScenario, underPolicy } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { PARTITION_KINDS } from '../../geometry/test/random-partitions.ts';
import { arbitraryBody, policyWith } from '../../policy-file/test/support.ts';
import { Simulation } from '../src/index.ts';
import { randomEvents } from './random-actions.ts';
import { randomTraffic } from './random-traffic.ts';
import { randomScenario, seeds } from './support.ts';

function endlessTraffic(kind, seed) {
  if (kind === 'squares with walls') return randomScenario(seed);
  const traffic = randomTraffic(kind, seed);
  return buildScenario({ ...traffic, colors: traffic.colors.map((color) => ({ ...color, count: null })) });
}

test.each([...PARTITION_KINDS, 'squares with walls'])(
  'on random %s, random decisions break no invariant under faults and actions',
  (kind) => {
    let [transfers, deliveries] = [0, 0];
    for (const seed of seeds(12)) {
      const scenario = underPolicy(
        endlessTraffic(kind, seed),
        policyWith(arbitraryBody(seed, [0, 0.5, 0.9][seed % 3])),
      );
      const [simulation, runChecker, random] = [new Simulation(scenario), new RunChecker(scenario), new Random(seed)];
      const cellOf = new Map();
      while (simulation.round < 200) {
        // A switch would hand the rest of the run to a built-in policy.
        const { entities, delivered } = runChecker.add(
          simulation.step({ ...randomEvents(runChecker.gridState, random), policy: undefined }),
        );
        transfers += entities.filter(({ id, cell }) => (cellOf.get(id) ?? cell) !== cell).length;
        for (const { id, cell } of entities) cellOf.set(id, cell);
        deliveries += delivered.length;
      }
      expect(runChecker.summary().violations, `seed ${seed}`).toEqual([]);
    }
    expect([transfers > 100, deliveries > 5], `${transfers} transfers, ${deliveries} deliveries`).toEqual([true, true]);
  },
);
