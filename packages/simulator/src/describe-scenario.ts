import { at } from '@cellflow/base';
import {
  type CellId,
  connectedParts,
  type Floor,
  hopsTo,
  isExit,
  type Mode,
  modeReason,
  shortestRoute,
  UNREACHABLE,
  type Way,
  withoutOneWaySteps,
} from '@cellflow/geometry';
import { jamRounds } from '@cellflow/history';
import { FaultPlan, type Flow, type Scenario, zonesOf } from '@cellflow/scenario';
import { referenceTopology } from './reference-topology.ts';
import { firstPolicyOf } from './require-policy.ts';

export interface SourceRoute {
  readonly color: string;
  readonly source: string;
  /** Null if the source cannot reach a target. */
  readonly hops: number | null;
  /** Present if only one-way sides or walls keep it from one: the first such step on the shortest way without them. */
  readonly cutOffAt?: { readonly from: string; readonly to: string; readonly by: 'one-way' | 'wall' };
}

/** A summary of a scenario in its first round, as `cellflow validate` prints it. Cells and colors are given by name. */
export interface ScenarioDescription {
  readonly cells: number;
  /** Into how many parts the floor falls that share no side. */
  readonly parts: number;
  readonly mode: Mode;
  /** Why the floor has its mode, as a clause that can follow "because". */
  readonly modeReason: string;
  readonly policy: string;
  readonly down: readonly string[];
  /** How many sides are one-way, and how many between two cells are walls. */
  readonly oneWaySides: number;
  readonly walls: number;
  /** How many cells have each speed, besides the scenario's own. */
  readonly zones: readonly { readonly speed: number; readonly cells: number }[];
  readonly colors: readonly Pick<Flow, 'name' | 'priority' | 'dwell' | 'arrivals'>[];
  /** Null if the scenario has no rows of demand. */
  readonly demand: { readonly rows: number; readonly firstRound: number; readonly lastRound: number } | null;
  /** One for each source. */
  readonly routes: readonly SourceRoute[];
  readonly groups: readonly { readonly colors: readonly string[]; readonly shared: readonly string[] }[];
  readonly jamRounds: number;
  /** One line on why the scenario would be slow under its policy, and which policy to use instead. Usually null. */
  readonly advice: string | null;
}

/** The first step of the route that the floor's sides forbid, if there is one. */
function firstForbiddenStep(floor: Floor, route: readonly CellId[]): SourceRoute['cutOffAt'] {
  for (const [index, cell] of route.entries()) {
    const { name, neighbors } = at(floor.cells, cell);
    const step = neighbors.find(({ id }) => id === route[index + 1]);
    if (step && !isExit(step))
      return { from: name, to: at(floor.cells, step.id).name, by: step.way === 'wall' ? 'wall' : 'one-way' };
  }
  return undefined;
}

function countSides({ cells }: Floor, way: Way): number {
  return cells.reduce((sum, { neighbors }) => sum + neighbors.filter((each) => each.way === way).length, 0);
}

export function describeScenario(scenario: Scenario): ScenarioDescription {
  const { floor, colors, initial, demand, entities, policy } = scenario;
  const down = new FaultPlan(scenario).before(1).fail;
  const { hops, paths, groups } = referenceTopology(
    scenario,
    new Set(down),
    new Map(initial.map(({ cell, color }) => [cell, color])),
  );
  const demanded = new Set(demand.map(({ color }) => color));
  const outline = {
    floor,
    down: new Set(down),
    // Rows of demand are traffic too, whatever the color's count.
    colors: colors.map((flow, color) => ({
      ...flow,
      count: demanded.has(color) ? null : flow.count,
      hops: at(hops, color),
      path: at(paths, color),
    })),
    groups: groups.map((group) => group.colors),
  };
  const nameOf = (cell: CellId): string => at(floor.cells, cell).name;
  const [oneWaySides, walls] = [countSides(floor, 'out'), countSides(floor, 'wall') / 2];
  let twoWayFloor: Floor | undefined;
  return {
    cells: floor.cells.length,
    parts: connectedParts(floor, floor.cells.keys()).length,
    mode: floor.mode,
    modeReason: modeReason(floor, entities.radius),
    policy,
    down: down.map(nameOf),
    oneWaySides,
    walls,
    zones: zonesOf(scenario.speeds).map(({ speed, cells }) => ({ speed, cells: cells.length })),
    colors: colors.map(({ name, priority, dwell, arrivals }) => ({ name, priority, dwell, arrivals })),
    demand:
      demand.length === 0
        ? null
        : { rows: demand.length, firstRound: at(demand, 0).round, lastRound: at(demand, demand.length - 1).round },
    routes: colors.flatMap(({ name, sources, targets }, color) => {
      let twoWayHops: Int32Array | undefined;
      return sources.map((source): SourceRoute => {
        const distance = at(at(hops, color), source);
        if (distance !== UNREACHABLE) return { color: name, source: nameOf(source), hops: distance };
        if (oneWaySides + walls === 0) return { color: name, source: nameOf(source), hops: null };
        twoWayFloor ??= withoutOneWaySteps(floor);
        twoWayHops ??= hopsTo(twoWayFloor, targets, outline.down);
        const cutOffAt = firstForbiddenStep(floor, shortestRoute(twoWayFloor, twoWayHops, source));
        return { color: name, source: nameOf(source), hops: null, ...(cutOffAt && { cutOffAt }) };
      });
    }),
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
