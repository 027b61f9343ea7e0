import { appendAt, at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Cell } from '@cellflow/protocol';
import { Purpose, Random } from '@cellflow/random';
import {
  buildScenario,
  type LoadedPolicy,
  POLICIES,
  type PolicyName,
  type Scenario,
  underPolicy,
} from '@cellflow/scenario';

/** The floors are small and the entities fast, so that even a short run has many transfers for faults to interrupt. */
const FLOORS = [
  {
    layout: { squares: { cols: 3, rows: 1 } },
    radius: 0.2,
    routes: [
      ['0-0', '2-0'],
      ['2-0', '0-0'],
    ],
  },
  {
    layout: { squares: { cols: 3, rows: 2 } },
    radius: 0.25,
    routes: [
      ['0-0', '2-0'],
      ['1-1', '1-0'],
    ],
  },
  {
    layout: { squares: { cols: 2, rows: 2 } },
    radius: 0.15,
    routes: [
      ['0-0', '1-1'],
      ['0-0', '1-0'],
    ],
  },
  {
    layout: { map: '#.#\n...\n#.#' },
    radius: 0.25,
    routes: [
      ['0-1', '2-1'],
      ['1-0', '1-2'],
    ],
  },
  {
    layout: { triangles: { cols: 4, rows: 1 } },
    radius: 0.12,
    routes: [
      ['1', '4'],
      ['2', '3'],
    ],
  },
  {
    layout: { hexagons: { cols: 2, rows: 2 } },
    radius: 1,
    routes: [
      ['1', '4'],
      ['3', '2'],
    ],
  },
];

/** A policy is drawn even if `policy` replaces it, so that the rest of a seed's scenario is the same under each. */
export function drawScenario(random: Random, seed: number, policy?: PolicyName | LoadedPolicy): Scenario {
  const { layout, radius, routes } = random.pick(FLOORS);
  const flows = routes
    .slice(0, random.integer(1, 2))
    .map(([source, target]) => ({ sources: [source], targets: [target] }));
  const drawnPolicy = random.pick(POLICIES);
  const scenario = buildScenario({
    layout,
    entities: { radius, gap: 0.02, speed: radius },
    colors: Object.fromEntries(flows.map((flow, index) => [index === 0 ? 'blue' : 'red', flow])),
    policy: typeof policy === 'string' ? policy : drawnPolicy,
    placement: random.pick(['center', 'random']),
    batch: random.integer(1, 4),
    seed,
    ...(random.chance(0.2) && { randomFaults: { fail: 0.005, recover: 0.2 } }),
  });
  return typeof policy === 'object' ? underPolicy(scenario, policy) : scenario;
}

/**
 * The cells of each process, by the id of the first. A third of the seeds deal the cells out at random, which gives shards
 * of any size and shape, and some lone cells.
 */
export function drawShards(cells: readonly Cell[], seed: number): Map<CellId, Cell[]> {
  const random = new Random(seed, Purpose.chaos, 1);
  const count = random.chance(1 / 3) ? random.integer(1, 5) : null;
  const shards = new Map<number, Cell[]>();
  for (const cell of cells) appendAt(shards, count === null ? cell.id : random.integer(0, count - 1), cell);
  return new Map(Array.from(shards.values(), (shard) => [at(shard, 0).id, shard]));
}
