/**
 * Routes that avoid other flows, after Chen, Harabor, Li and Stuckey, "Traffic Flow Optimisation for Lifelong
 * Multi-Agent Path Finding" (AAAI 2024). The tolls here are simpler than their costs, and are fixed before the run.
 */
import { at } from '@cellflow/base';
import type { CellId, Floor } from '@cellflow/geometry';
import type { Flow, Scenario } from '@cellflow/scenario';

/** What a step costs in addition to 1. */
export interface Tolls {
  /** For each path of another color that crosses the same side in the opposite direction. */
  readonly opposed: number;
  /** For each path of another color that uses the cell being entered. */
  readonly shared: number;
}

export const NO_TOLLS: Tolls = { opposed: 0, shared: 0 };

/** One color's costs to its cheapest target. They are infinite where there is no route. */
export interface Costs {
  /** Indexed by cell. */
  readonly from: Float64Array;
  /** Indexed by cell and then by port: the cost if the first step is to that neighbor. */
  readonly through: readonly (readonly number[])[];
}

/** How often each color chooses its paths. In the first pass a color sees only the paths of the colors before it. */
const PASSES = 6;

type Path = readonly CellId[];
type StepCost = (from: CellId, to: CellId) => number;

function stepCostAmong(floor: Floor, otherPaths: readonly Path[], tolls: Tolls): StepCost {
  const keyOf = (from: CellId, to: CellId): number => from * floor.cells.length + to;
  const pathsOnCell = new Uint32Array(floor.cells.length);
  const pathsOnStep = new Map<number, number>();
  for (const path of otherPaths) {
    path.forEach((cell, index) => {
      pathsOnCell[cell] = at(pathsOnCell, cell) + 1;
      if (index === 0) return;
      const key = keyOf(at(path, index - 1), cell);
      pathsOnStep.set(key, (pathsOnStep.get(key) ?? 0) + 1);
    });
  }
  return (from, to) => 1 + tolls.shared * at(pathsOnCell, to) + tolls.opposed * (pathsOnStep.get(keyOf(to, from)) ?? 0);
}

/** Dijkstra's algorithm from the targets. Costs are small integers, so the queue is one list of cells for each cost. */
function costsTo(floor: Floor, targets: readonly CellId[], stepCost: StepCost): Costs {
  const from = new Float64Array(floor.cells.length).fill(Infinity);
  for (const target of targets) from[target] = 0;
  const cellsByCost: (CellId[] | undefined)[] = [[...targets]];
  for (let cost = 0; cost < cellsByCost.length; cost++) {
    for (const cell of cellsByCost[cost] ?? []) {
      if (from[cell] !== cost) continue;
      for (const { id } of at(floor.cells, cell).neighbors) {
        const offered = cost + stepCost(id, cell);
        if (offered >= at(from, id)) continue;
        from[id] = offered;
        (cellsByCost[offered] ??= []).push(id);
      }
    }
  }
  const through = floor.cells.map(({ neighbors }, cell) =>
    neighbors.map(({ id }) => stepCost(cell, id) + at(from, id)),
  );
  return { from, through };
}

/** The cheapest path of each source that has a route. Ties go to the lowest id. */
function cheapestPaths(floor: Floor, { sources }: Flow, { from, through }: Costs): Path[] {
  return sources
    .filter((source) => from[source] !== Infinity)
    .map((source) => {
      const path = [source];
      let cell = source;
      while (from[cell] !== 0) {
        cell = at(at(floor.cells, cell).neighbors, at(through, cell).indexOf(at(from, cell))).id;
        path.push(cell);
      }
      return path;
    });
}

/** Each color's costs, after the colors have taken turns to choose their cheapest paths. Tolls must be whole numbers. */
export function guidedCosts({ floor, colors }: Scenario, tolls: Tolls): Costs[] {
  const paths: Path[][] = colors.map(() => []);
  const costs: Costs[] = [];
  const passes = tolls.opposed === 0 && tolls.shared === 0 ? 1 : PASSES;
  for (let pass = 0; pass < passes; pass++) {
    colors.forEach((flow, color) => {
      const otherPaths = paths.filter((_, other) => other !== color).flat();
      costs[color] = costsTo(floor, flow.targets, stepCostAmong(floor, otherPaths, tolls));
      paths[color] = cheapestPaths(floor, flow, at(costs, color));
    });
  }
  return costs;
}
