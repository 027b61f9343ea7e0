// Checks on random floors that the protocol recovers from scrambled control variables, and is live without faults.
import { UNREACHABLE } from '@cellflow/geometry';
import { jamRounds } from '@cellflow/history';
import { Random } from '@cellflow/random';
import { expect, test } from 'vitest';
import { CheckedSimulation, randomScenario, seeds } from '../support.ts';

const SEEDS = Number(process.env.SEEDS ?? 60);

/** The stabilization bounds that docs/protocol.md states. */
const routeRounds = (cells) => cells + 1;
const lockRounds = (cells) => 12 * cells + 20;

/** A random floor with traffic on it, in which some cells have just failed and all others have been scrambled. */
function scrambled(seed, options = {}) {
  const random = new Random(seed, 1);
  const watch = new CheckedSimulation(randomScenario(seed, options)).run(random.integer(0, 150));
  const ids = [...watch.names.keys()];
  const fail = ids.filter(() => random.chance(0.1));
  watch.step({ fail, scramble: ids.filter((id) => !fail.includes(id)) });
  return { watch, cells: ids.length, live: ids.filter((id) => !fail.includes(id)) };
}

test.each(seeds(SEEDS))(
  'from any control variables, routes converge to those of a breadth-first search (seed %i)',
  (seed) => {
    const { watch, cells, live } = scrambled(seed);
    const { hops } = watch.run(routeRounds(cells)).referenceTopology();
    for (const id of live) {
      const { dist, next } = watch.variables(watch.names[id]);
      watch.scenario.colors.forEach(({ name }, color) => {
        const distance = hops[color][id];
        const nearer = watch.scenario.floor.cells[id].neighbors.find(
          (other) => distance > 0 && hops[color][other.id] === distance - 1,
        );
        expect([dist[name], next[name]]).toEqual([
          distance === UNREACHABLE ? null : distance,
          watch.names[nearer?.id] ?? null,
        ]);
      });
    }
    expect(watch.summary.violations).toEqual([]);
  },
);

test.each(seeds(SEEDS))(
  'from any control variables, lock groups converge to their definition, each with at most one holder (seed %i)',
  (seed) => {
    const { watch, cells, live } = scrambled(seed);
    const colorName = (color) => watch.scenario.colors[color].name;
    // An entity that a crash left off its source's path starts a path of its own, so the groups can change while it
    // moves. The bound counts from the last such change.
    let groups = JSON.stringify(watch.referenceTopology().groups);
    for (let stableRounds = 0; stableRounds < lockRounds(cells); stableRounds++) {
      watch.step();
      const current = JSON.stringify(watch.referenceTopology().groups);
      if (current !== groups) [groups, stableRounds] = [current, 0];
    }

    const { hops } = watch.referenceTopology();
    const hasTarget = ({ cells: members, colors }) =>
      colors.some((color) => members.some((id) => hops[color][id] === 0));
    const onPaths = watch.referenceTopology().groups.flatMap((group) => group.cells);
    for (const id of live) expect(watch.variables(watch.names[id]).path.length > 0).toBe(onPaths.includes(id));
    for (const group of watch.referenceTopology().groups.filter(hasTarget)) {
      for (const id of group.cells) {
        const { lcs, pint } = watch.variables(watch.names[id]);
        expect(lcs).toEqual(group.colors.length > 1 ? group.colors.map(colorName) : []);
        expect(pint.length > 0).toBe(group.shared.includes(id));
      }
    }
    watch.run(200, () => {
      for (const group of JSON.parse(groups)) {
        const holders = new Set(
          group.cells.map((id) => watch.simulation.inspect(id).holder).filter((holder) => holder !== null),
        );
        expect(holders.size).toBeLessThanOrEqual(1);
      }
    });
    expect(watch.summary.violations).toEqual([]);
  },
);

test.each(seeds(SEEDS))(
  "with no faults, a group's shared cells hold one color at a time, every source is served, and nothing jams (seed %i)",
  (seed) => {
    const watch = new CheckedSimulation(randomScenario(seed));
    const { groups } = watch.referenceTopology();
    const sources = watch.scenario.colors.flatMap(({ name, sources }) =>
      sources.map((id) => `${name}.${watch.names[id]}.3`),
    );
    const awaited = new Set(sources);
    let [lastDeliveryRound, longestWait] = [0, 0];
    watch.until(() => {
      for (const { shared } of groups) {
        const colors = new Set(
          shared.map((id) => watch.runChecker.gridState.cargoOf(id).color).filter((color) => color !== null),
        );
        if (colors.size > 1) throw new Error(`Two colors are on shared cells in round ${watch.round}.`);
      }
      for (const { id } of watch.frame?.delivered ?? []) {
        awaited.delete(id);
        lastDeliveryRound = watch.round;
      }
      longestWait = Math.max(longestWait, watch.round - lastDeliveryRound);
      return awaited.size === 0;
    }, 20_000);
    expect(longestWait).toBeLessThan(jamRounds(watch.scenario) / 2);
    expect(watch.drain()).toMatchObject({ onGrid: 0, violations: [] });
  },
);

test.each(seeds(SEEDS))(
  'a scramble of an empty floor may delay traffic, but every entity is still delivered (seed %i)',
  (seed) => {
    const scenario = randomScenario(seed, { count: 3 });
    const watch = new CheckedSimulation(scenario);
    watch.step({ scramble: [...watch.names.keys()], draining: true });
    for (let round = 0; round < lockRounds(watch.names.length); round++) watch.step({ draining: true });
    const total = scenario.colors.reduce((sum, { sources }) => sum + 3 * sources.length, 0);
    watch.until(() => watch.summary.placed === total, 20_000);
    expect(watch.drain()).toMatchObject({ onGrid: 0, violations: [] });
  },
);
