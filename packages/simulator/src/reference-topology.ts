/**
 * Computes paths and lock groups directly from their definitions, with a global view of the floor. Tests use it as an
 * oracle, and `describeScenario` reports it. Cells never run this code.
 */
import { at } from '@cellflow/base';
import { type CellId, hopsTo, nearerCells } from '@cellflow/geometry';
import type { Scenario } from '@cellflow/scenario';

export interface LockGroup {
  /** Indexes into the scenario's colors, in ascending order. */
  readonly colors: readonly number[];
  /** Every cell on one of the group's paths, in ascending order. */
  readonly cells: readonly CellId[];
  /** The cells that are on the paths of two or more colors, in ascending order. */
  readonly shared: readonly CellId[];
}

export interface ReferenceTopology {
  /** The number of hops to the nearest target, indexed by color and then by cell. */
  readonly hops: readonly Int32Array[];
  /** The cells on each color's path, indexed by color. */
  readonly paths: readonly ReadonlySet<CellId>[];
  /** The connected components of the paths. A group with a single color needs no lock. */
  readonly groups: readonly LockGroup[];
}

/** `occupied` maps each occupied cell to the color of its entities. */
export function referenceTopology(
  { floor, colors }: Scenario,
  down: ReadonlySet<CellId>,
  occupied: ReadonlyMap<CellId, number>,
): ReferenceTopology {
  const hops = colors.map(({ targets }) => hopsTo(floor, targets, down));
  const colorsOn = new Map<CellId, number[]>();
  const links = new Map<CellId, CellId[]>();
  const append = (map: Map<CellId, number[]>, cell: CellId, item: number): void => {
    const items = map.get(cell);
    if (items) items.push(item);
    else map.set(cell, [item]);
  };

  const paths = colors.map(({ sources }, color) => {
    const distance = at(hops, color);
    const holders = [...occupied].filter(([, other]) => other === color).map(([cell]) => cell);
    const path = new Set([...sources, ...holders].filter((cell) => !down.has(cell)));
    for (const cell of path) {
      append(colorsOn, cell, color);
      const [next] = nearerCells(floor, distance, cell);
      if (next === undefined) continue;
      path.add(next);
      append(links, cell, next);
      append(links, next, cell);
    }
    return path;
  });

  const sortedUnique = (items: Iterable<number>): number[] => [...new Set(items)].sort((a, b) => a - b);
  const groups: LockGroup[] = [];
  const unvisited = new Set(colorsOn.keys());
  for (const first of unvisited) {
    const cells = new Set([first]);
    for (const cell of cells) {
      unvisited.delete(cell);
      for (const other of links.get(cell) ?? []) cells.add(other);
    }
    const on = (cell: CellId): number[] => colorsOn.get(cell) ?? [];
    const all = sortedUnique(cells);
    groups.push({
      colors: sortedUnique(all.flatMap(on)),
      cells: all,
      shared: all.filter((cell) => on(cell).length > 1),
    });
  }
  return { hops, paths, groups };
}
