/** Builds the stored form of a scenario. A run's id is a hash of it, so a key that a scenario does not use must not appear. */
import { appendAt, at } from '@cellflow/base';
import type { CellId, Step } from '@cellflow/geometry';
import { writeDemandTable } from './demand-table.ts';
import { nameOf } from './resolve-cells.ts';
import type { ResolvedRules } from './resolve-floor-rules.ts';
import type { Scenario } from './scenario.ts';
import { type Draft, type Layout, SCENARIO_VERSION } from './schema.ts';

/** Joins each step to the one before, if it goes on from there. */
function chainsOf(steps: readonly Step[]): CellId[][] {
  const chains: CellId[][] = [];
  for (const [from, to] of steps) {
    const chain = chains.at(-1);
    if (chain?.at(-1) === from) chain.push(to);
    else chains.push([from, to]);
  }
  return chains;
}

/** The cells that have each speed. */
export function zonesOf(speeds: Scenario['speeds']): { readonly cells: CellId[]; readonly speed: number }[] {
  const zones = new Map<number, CellId[]>();
  for (const [cell, speed] of speeds) appendAt(zones, speed, cell);
  return Array.from(zones, ([speed, cells]) => ({ cells, speed }));
}

/**
 * Colors are stored as a list, because an object would reorder names such as `2` and `1`, and decoders reject the key
 * `__proto__`.
 */
export function toDocument(
  scenario: Omit<Scenario, 'document'>,
  layout: Layout,
  { oneWay, walls, speeds }: ResolvedRules,
  draft: Pick<Draft, 'initial' | 'demand'>,
): Scenario['document'] {
  const { entities, colors, policy, batch, placement, seed, initial, faults, schedule, randomFaults } = scenario;
  const names = (ids: readonly CellId[] = []): string[] => ids.map((id) => nameOf(scenario, id));
  const demand = scenario.demand.map(({ round, color, cell, id }) => ({
    round: String(round),
    color: at(colors, color).name,
    source: nameOf(scenario, cell),
    id,
  }));
  return {
    version: SCENARIO_VERSION,
    layout,
    ...(oneWay.length > 0 && { oneWay: chainsOf(oneWay).map(names) }),
    ...(walls.length > 0 && { walls: walls.map(names) }),
    ...(speeds.size > 0 && { zones: zonesOf(speeds).map(({ cells, speed }) => ({ cells: names(cells), speed })) }),
    entities,
    colors: colors.map(({ name, sources, targets, count, rate, arrivals, priority, dwell }) => ({
      name,
      sources: names(sources),
      targets: names(targets),
      // With demand, a count of 0 goes without saying.
      ...(count !== null && !(draft.demand && count === 0 && rate === null) && { count }),
      ...(rate !== null && { rate }),
      ...(arrivals !== 'even' && { arrivals }),
      ...(priority !== 0 && { priority }),
      ...(dwell !== 0 && { dwell }),
    })),
    policy,
    batch,
    placement,
    seed,
    initial: initial.map(({ color, cell }, index) => ({
      ...at(draft.initial, index),
      color: at(colors, color).name,
      cell: nameOf(scenario, cell),
    })),
    faults: faults.map(({ round, fail, recover }) => ({ round, fail: names(fail), recover: names(recover) })),
    ...(randomFaults && { randomFaults }),
    ...(schedule.size > 0 && {
      schedule: Array.from(schedule, ([round, { policy, close, open, clear }]) => ({
        round,
        ...(policy && { policy }),
        close: names(close),
        open: names(open),
        clear: names(clear),
      })),
    }),
    ...(draft.demand && { demand: { csv: writeDemandTable(demand) } }),
  };
}
