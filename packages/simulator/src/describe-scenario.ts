import { at } from '@cellflow/base';
import { type CellId, type Mode, modeReason, UNREACHABLE } from '@cellflow/geometry';
import { jamRounds } from '@cellflow/history';
import { FaultPlan, type Scenario } from '@cellflow/scenario';
import { referenceTopology } from './reference-topology.ts';
import { firstPolicyOf } from './require-policy.ts';

/** A summary of a scenario in its first round, as `cellflow validate` prints it. Cells and colors are given by name. */
export interface ScenarioDescription {
  readonly cells: number;
  readonly mode: Mode;
  /** Why the floor has its mode, as a clause that can follow "because". */
  readonly modeReason: string;
  readonly policy: string;
  readonly down: readonly string[];
  /** One route for each source. `hops` is null if the source cannot reach a target. */
  readonly routes: readonly { readonly color: string; readonly source: string; readonly hops: number | null }[];
  readonly groups: readonly { readonly colors: readonly string[]; readonly shared: readonly string[] }[];
  readonly jamRounds: number;
  /** One line on why the scenario would be slow under its policy, and which policy to use instead. Usually null. */
  readonly advice: string | null;
}

export function describeScenario(scenario: Scenario): ScenarioDescription {
  const { floor, colors, initial, entities, policy } = scenario;
  const down = new FaultPlan(scenario).before(1).fail;
  const { hops, paths, groups } = referenceTopology(
    scenario,
    new Set(down),
    new Map(initial.map(({ cell, color }) => [cell, color])),
  );
  const outline = {
    floor,
    down: new Set(down),
    colors: colors.map((flow, color) => ({ ...flow, hops: at(hops, color), path: at(paths, color) })),
    groups: groups.map((group) => group.colors),
  };
  const nameOf = (cell: CellId): string => at(floor.cells, cell).name;
  return {
    cells: floor.cells.length,
    mode: floor.mode,
    modeReason: modeReason(floor, entities.radius),
    policy,
    down: down.map(nameOf),
    routes: colors.flatMap(({ name, sources }, color) =>
      sources.map((source) => {
        const distance = at(at(hops, color), source);
        return { color: name, source: nameOf(source), hops: distance === UNREACHABLE ? null : distance };
      }),
    ),
    groups: groups
      .filter((group) => group.colors.length > 1)
      .map((group) => ({
        colors: group.colors.map((color) => at(colors, color).name),
        shared: group.shared.map(nameOf),
      })),
    jamRounds: jamRounds(scenario),
    advice: firstPolicyOf(scenario).slowTrafficAdvice?.(outline) ?? null,
  };
}
